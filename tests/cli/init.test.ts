import { expect, test } from "vitest";
import { targetText } from "../../cli/init-text.ts";
import { targetSchema } from "../../drivers/target.ts";
import { parseYaml } from "../../drivers/yaml-file.ts";
import { loadSuite } from "../../runner/load-suite.ts";
import { resolveTarget } from "../../runner/resolve.ts";
import { SUITES } from "../../suites/index.ts";

const read = (text) => parseYaml(text, "linkproof.yaml", targetSchema).value;

test.each(Object.keys(SUITES))(
  "the file for %s is valid, also with its comments put to use",
  async (name) => {
    const suite = await loadSuite(name);
    const text = await targetText(name, { serial: "COM3" });
    expect(read(text)).toEqual({ suite: name, role: suite.roles[0].name, serial: "COM3" });
    const whole = read(text.replace(/^# (?!connect|listen|exec|.*prompt)(?=[a-z-]+:| {2})/gm, ""));
    expect(whole).toMatchObject({ baud: suite.baud ?? 115200, echo: true, reset: expect.any(Array) });
    expect(resolveTarget(suite, whole).profile).toBe(suite.defaultProfile);
  },
);

test("flags become keys, whatever they hold", async () => {
  const exec = `./prog {tty} "a: b" '#\n'`;
  const text = await targetText("xmodem", { role: "sender", exec, stopBits: 2, profile: "pic" });
  expect(read(text)).toEqual({ suite: "xmodem", role: "sender", exec, "stop-bits": 2, profile: "pic" });
});

test.each([
  [{ role: "sendr" }, 'Did you mean "sender"?'],
  [{ serial: "COM3", connect: "a:1" }, "two kinds of link"],
  [{ pace: 2 }, "--pace: must be a time under 1s"],
])("%o is refused", (flags, problem) => expect(targetText("xmodem", flags)).rejects.toThrow(problem));
