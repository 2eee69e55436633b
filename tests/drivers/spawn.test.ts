import { text } from "node:stream/consumers";
import { describe, test } from "vitest";
import { spawnProgram } from "../../drivers/spawn.ts";
import { scratchFolders } from "../support/cli.ts";

const folder = scratchFolders();
const node = (code, more) =>
  spawnProgram({ argv: [process.execPath, "-e", code, "a b", "é"], cwd: folder(), env: {}, ...more });

describe.concurrent("a started program", () => {
  test("gets its words, folder, environment and pipes, and its exit code is seen", async ({ expect }) => {
    const cwd = folder();
    const code = `const input = fs.readFileSync(0, "utf8");
      console.log(JSON.stringify([process.argv.slice(1), process.cwd(), process.env.NAME, input]));
      console.error("aside");
      process.exitCode = 200;`;
    const { stdin, stdout, stderr, ending } = await node(code, { cwd, env: { NAME: "João" } });
    stdin.end("typed");
    expect(JSON.parse(await text(stdout))).toEqual([["a b", "é"], cwd, "João", "typed"]);
    expect(await text(stderr)).toBe("aside\n");
    expect(await ending).toEqual({ code: 200, signal: null });
  });

  test("leads a process group, and the signal that ends it is named", async ({ expect }) => {
    const { pid, ending } = await node("setInterval(() => {}, 1000)");
    process.kill(-pid, "SIGKILL");
    expect(await ending).toEqual({ code: null, signal: "SIGKILL" });
  });

  test("that does not exist is the bench's trouble", async ({ expect }) => {
    await expect(node("", { argv: ["/no/such/program"] })).rejects.toThrow(/Cannot start .*ENOENT/);
  });
});
