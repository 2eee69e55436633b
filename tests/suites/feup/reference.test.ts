import { expect, test } from "vitest";
import { toHex } from "../../../core/bytes.ts";
import { VirtualClock } from "../../../core/clock.ts";
import { Random } from "../../../core/random.ts";
import { roleOf, settingsOf } from "../../../core/suite.ts";
import { Wire } from "../../../core/wire.ts";
import { memoryLinks } from "../../../drivers/memory.ts";
import { feup } from "../../../suites/feup/index.ts";
import { tamper } from "../../support/memory.ts";

async function transfer(bytes, { profile = "2017", set = {}, output = (sent) => sent } = {}) {
  const clock = new VirtualClock();
  const stored = [];
  const links = memoryLinks(clock);
  const play = (role, link) =>
    roleOf(feup, role).reference({
      settings: settingsOf(feup, profile, set),
      files: [{ name: "pinguim.gif", bytes }],
      wire: (codec) => new Wire({ link: tamper({ output })(link), codec, clock }),
      store: (content, name) => stored.push([name, toHex(content)]),
      progress() {},
    });
  await Promise.all([play("sender", links[0]), play("receiver", links[1])]);
  expect(stored).toEqual([["pinguim.gif", toHex(bytes)]]);
}

test.each(Object.keys(feup.profiles))("the references move a file in edition %s", (profile) =>
  transfer(new Random(profile).bytes(1000), { profile }),
);

test("they move an empty file, and the largest packet", async () => {
  await transfer(new Uint8Array(0));
  await transfer(new Uint8Array(70_000).fill(0x7e), {
    set: { "packet-size": "65535", "size-encoding": "le2" },
  });
});

test("they get through a line that drops, cuts and damages frames", async () => {
  const random = new Random("noise");
  const output = (bytes) => {
    const at = random.integer(0, bytes.length - 1);
    const faults = [undefined, bytes.subarray(0, at), Uint8Array.from(bytes).with(at, bytes[at] ^ 4)];
    return random.fraction() < 0.2 ? faults[random.integer(0, 2)] : bytes;
  };
  await transfer(random.bytes(10_000), { output, set: { "packet-size": "64", timeout: "100ms" } });
});
