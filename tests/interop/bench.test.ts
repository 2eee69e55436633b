import { execFileSync, spawn } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, test } from "vitest";
import { allByteValues, concat, latin1 } from "../../core/bytes.ts";
import { endpoint } from "../../drivers/endpoint.ts";
import { Pty } from "../../drivers/pty.ts";
import { LOOPBACK, listen, reservePort } from "../../drivers/tcp.ts";
import { hearing } from "../drivers/mock-ports.ts";
import { background, eventually, listening, virtualPort } from "../support/bench.ts";
import { linkproof, MAIN, ROOT, requireTools, scratchFolders } from "../support/cli.ts";
import { reasonsFor, resultOf, rulesWith } from "../support/memory.ts";

const U_BOOT = "/usr/lib/u-boot/qemu_arm/u-boot.bin";
requireTools("gcc", "socat", "/usr/sbin/ser2net", "stty", "setsid", "qemu-system-arm", U_BOOT);

const folder = scratchFolders();
const modemLines = join(folder(), "modem-lines.so");
const only = (...names) => names.flatMap((name) => ["--only", `*.${name}`]);

beforeAll(() => {
  execFileSync("gcc", ["-shared", "-fPIC", "-o", modemLines, join(ROOT, "tests/interop/duts/modem-lines.c")]);
});

/** The environment in which a program finds modem lines on a pty, and a way to read what it did to them. */
function withModemLines() {
  const log = join(folder(), "lines");
  const env = { ...process.env, LD_PRELOAD: modemLines, LINES_LOG: log };
  return { env, changes: () => (existsSync(log) ? readFileSync(log, "utf8") : "") };
}

async function ser2net(context, path, env) {
  const { port } = await reservePort();
  const config = join(folder(), "ser2net.yaml");
  const connection = `accepter: telnet(rfc2217),tcp,${LOOPBACK},${port}\n  connector: serialdev,${path},9600n81,local`;
  writeFileSync(config, `connection: &bench\n  ${connection}\n`);
  const server = background(context, ["/usr/sbin/ser2net", "-n", "-u", "-c", config], { env });
  await listening(port);
  return { serial: `rfc2217://${LOOPBACK}:${port}`, ...server };
}

async function opened({ onTestFinished }, spec) {
  const port = endpoint(spec, 115200);
  onTestFinished(() => port.close());
  return port.open(new AbortController().signal);
}

async function uBoot(context) {
  const machine = `-M virt -m 128 -display none -monitor none -nic none -bios ${U_BOOT} -serial pty`;
  const qemu = background(context, ["qemu-system-arm", ...machine.split(" ")]);
  const [path] = await eventually(() => /\/dev\/pts\/\d+/.exec(qemu.output));
  return path;
}

const onUBoot = (serial, ...more) => [
  "run",
  "--target",
  join(ROOT, "examples/u-boot-serial.yaml"),
  "--serial",
  serial,
  ...more,
];

/** A board that answers one input of an exercise. Its port goes away when the next one comes. */
function answeringOnce(context, cwd, suite) {
  // The checkout's path may hold spaces, at which socat would split it.
  copyFileSync(join(ROOT, "tests/interop/duts/exercises.py"), join(cwd, "exercises.py"));
  return virtualPort(context, cwd, `system:/usr/bin/python3 exercises.py ${suite}; read next`);
}

/** A board that asks for a file every 100 ms. */
const asking = (context, cwd) => virtualPort(context, cwd, "system:while printf C; do sleep 0.1; done");

// One at a time: U-Boot polls its UART, which takes a whole core.
describe("U-Boot that stays up", () => {
  test("gets the verdicts that xmodem.test.ts asserts of a fresh one per rule", async (context) => {
    const rules = only("inner-padding", "nak-byte", "duplicate", "false-eot", "second-transfer");
    const { record } = await linkproof(onUBoot(await uBoot(context), ...rules), { cwd: folder() });
    context
      .expect(["pass", "fail", "warn"].map((verdict) => rulesWith(record, verdict)))
      .toEqual([
        ["clean-transfer", "duplicate", "second-transfer"],
        ["inner-padding", "nak-byte"],
        ["false-eot"],
      ]);
  });

  test("is reset by pulses and gets a break through ser2net", async (context) => {
    const { env, changes } = withModemLines();
    const { serial } = await ser2net(context, await uBoot(context), env);
    const cwd = folder();
    const example = readFileSync(join(ROOT, "examples/u-boot-serial.yaml"), "utf8");
    writeFileSync(
      join(cwd, "linkproof.yaml"),
      `${example}reset: [{ pulse: dtr }, { pulse: rts, invert: true }]\n`,
    );
    const { record } = await linkproof(["run", "--serial", serial, ...only("transparency", "line-error")], {
      cwd,
    });
    context
      .expect(rulesWith(record, "pass"), reasonsFor(record, "error", "fail", "skip").join())
      .toEqual(["clean-transfer", "line-error", "transparency"]);
    context.expect(changes()).toMatch(/^dtr- (dtr\+ dtr- rts- rts\+ ){3}break\+ break- /);
  });
});

describe.concurrent("a port on a pty", () => {
  const REACHED = {
    directly: async (_, path) => path,
    "through ser2net": async (context, path) => (await ser2net(context, path)).serial,
  };

  test.for(Object.keys(REACHED))(
    "%s gets its settings, and carries a long write while it reads",
    async (way, context) => {
      const path = await virtualPort(context, folder(), "exec:cat");
      const link = await opened(context, {
        serial: await REACHED[way](context, path),
        baud: 57600,
        "stop-bits": 2,
        flow: "rtscts",
      });
      context
        .expect(`${execFileSync("stty", ["-a", "-F", path])}`)
        .toMatch(/speed 57600 baud.* cstopb .* crtscts/s);
      context.expect([link.transport.lineError, link.transport.setModemLine]).toEqual([undefined, undefined]);
      const heard = hearing(link);
      const bytes = concat(...Array(400).fill(concat(allByteValues(), [255, 255, 13, 0, 13, 10])));
      await link.transport.write(bytes);
      await eventually(() => heard.text.length >= bytes.length);
      context.expect(heard.text === latin1(bytes)).toBe(true);
    },
  );

  test("that is unplugged gives error, and the results so far are kept", async (context) => {
    const path = await answeringOnce(context, folder(), "coderace");
    const { code, record } = await linkproof(["run", "coderace", "--serial", path], { cwd: folder() });
    context.expect(rulesWith(record, "pass", "fail", "warn")).toEqual(["example"]);
    context.expect(resultOf(record, "fields").message).toContain("went away");
    context.expect([code, rulesWith(record, "error")]).toEqual([3, ["fields"]]);
  });

  test("that is busy names who has it", async (context) => {
    const path = await virtualPort(context, folder(), "exec:cat");
    await opened(context, { serial: path });
    await context.expect(opened(context, { serial: path })).rejects.toThrow(`process ${process.pid}`);
  });

  test("behind ser2net is refused while in use, and is the bench's trouble when the server ends", async (context) => {
    const { serial, stop } = await ser2net(context, await virtualPort(context, folder(), "exec:cat"));
    const link = await opened(context, { serial });
    await context.expect(opened(context, { serial })).rejects.toThrow(/hung up.*in use/);
    await stop();
    context.expect((await eventually(() => link.end)).message).toContain("went away");
  });

  test("behind ser2net is the bench's trouble when the server falls silent", async (context) => {
    const { serial, pid } = await ser2net(context, await virtualPort(context, folder(), "exec:cat"));
    const link = await opened(context, { serial });
    const heard = hearing(link);
    await link.transport.write(Buffer.from("a"));
    await eventually(() => heard.text);
    process.kill(pid, "SIGSTOP");
    const end = await eventually(() => link.end).finally(() => process.kill(pid, "SIGCONT"));
    context.expect(end.message).toContain("no longer answers");
  });

  test("behind a server with no RFC 2217 says to use --connect", async (context) => {
    const server = await listen({ host: LOOPBACK, port: 0 });
    context.onTestFinished(server.close);
    await context
      .expect(opened(context, { serial: `rfc2217://${LOOPBACK}:${server.port}` }))
      .rejects.toThrow("use --connect");
  });

  test("is pulsed by the system's own driver", async (context) => {
    const cwd = folder();
    const { env, changes } = withModemLines();
    const path = await asking(context, cwd);
    const target = `{ suite: hexcodec, serial: ${path}, dtr: false, reset: [{ pulse: rts }, { run: "false" }] }`;
    writeFileSync(join(cwd, "linkproof.yaml"), target);
    await linkproof(["run"], { cwd, env });
    context.expect(changes()).toMatch(/^dtr- rts- rts\+ rts- /);
  });

  test("with a loopback plug is measured by doctor, and one with a board is left alone", async (context) => {
    const plug = await virtualPort(context, folder(), "exec:cat");
    const sound = await linkproof(["doctor", "--serial", plug, "--baud", "420000"]);
    context
      .expect(sound.stdout)
      .toMatch(/ok {4}loopback .* 420000 8N1: latency [\d.]+ ms .* 0 of 42030 bytes lost/);
    const board = await linkproof(["doctor", "--serial", await asking(context, folder())]);
    context.expect([sound.code, board.code]).toEqual([0, 3]);
  });
});

describe.concurrent("a prompt to the operator", () => {
  async function target(context) {
    const cwd = folder();
    const path = await answeringOnce(context, cwd, "nlogonia");
    writeFileSync(
      join(cwd, "linkproof.yaml"),
      `{ suite: nlogonia, serial: ${path}, only: "*.example", reset: [{ prompt: Press RESET }] }`,
    );
    return cwd;
  }

  test("waits for Enter on the terminal", async (context) => {
    const terminal = new Pty();
    context.onTestFinished(() => terminal.close());
    const screen = hearing(terminal.link);
    const command = `exec setsid --ctty --wait "$0" "$1" run <${terminal.path} >${terminal.path}`;
    const run = background(context, ["sh", "-c", command, process.execPath, MAIN], {
      cwd: await target(context),
    });
    await eventually(() => screen.text.includes(">>> Press RESET [Enter]") || run.output);
    context.expect(screen.text + run.output).not.toMatch(/pass|linkproof:/);
    await terminal.write(Buffer.from("\n"));
    await eventually(() => screen.text.includes("1 pass"));
  });

  test("is a usage error where there is no terminal", async (context) => {
    const child = spawn(process.execPath, [MAIN, "run"], { cwd: await target(context), detached: true });
    const [said, code] = await Promise.all([
      child.stderr.toArray(),
      new Promise((done) => child.once("exit", done)),
    ]);
    context.expect([code, said.join("")]).toEqual([2, context.expect.stringContaining("needs a terminal")]);
  });
});
