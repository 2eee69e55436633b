import { expect, test } from "vitest";
import { concat, toHex } from "../../../core/bytes.ts";
import { VirtualClock } from "../../../core/clock.ts";
import { Random } from "../../../core/random.ts";
import { settingsOf } from "../../../core/suite.ts";
import { Wire } from "../../../core/wire.ts";
import { memoryLinks } from "../../../drivers/memory.ts";
import { dccnet } from "../../../suites/dccnet/index.ts";
import { tamper } from "../../support/memory.ts";

/** Runs the reference node on `link`; `stored()` is its output so far. */
function start(link, clock, settings, file) {
  let stored = new Uint8Array(0);
  const done = dccnet.roles[0].reference({
    settings,
    clock,
    files: [{ name: "in", bytes: file }],
    wire: (codec) => new Wire({ link, codec, clock }),
    store: (bytes) => (stored = bytes),
    progress() {},
  });
  return { done, stored: () => toHex(stored) };
}

test.each(Object.keys(dccnet.profiles))("two nodes of %s swap files on a noisy line", async (profile) => {
  const clock = new VirtualClock();
  const random = new Random(profile);
  const noisy = (bytes) => {
    const at = random.integer(0, bytes.length - 1);
    const flipped = Uint8Array.from(bytes).with(at, bytes[at] ^ (1 << random.integer(0, 7)));
    return random.pick([new Uint8Array(0), flipped, flipped, concat(bytes, bytes), ...Array(12).fill(bytes)]);
  };
  const settings = settingsOf(dccnet, profile, { "payload-size": "50", "resend-period": "200ms" });
  const links = memoryLinks(clock).map(tamper({ output: noisy }));
  const files = [random.bytes(2000), random.bytes(1501)];
  const nodes = links.map((link, index) => start(link, clock, settings, files[index]));
  clock.after(20_000, () => Promise.all(links.map((link) => link.close())));
  await Promise.all(nodes.map(({ done }) => done));
  expect(nodes.map(({ stored }) => stored())).toEqual(files.map(toHex).toReversed());
});

test.each([
  ["2018", /an ACK/],
  ["2024", /a frame with END/],
])("a node of %s whose link closes early does not claim success", async (profile, message) => {
  const clock = new VirtualClock();
  const [near, far] = memoryLinks(clock);
  clock.after(1500, () => far.close());
  await expect(start(near, clock, settingsOf(dccnet, profile), Uint8Array.of(1)).done).rejects.toThrow(
    message,
  );
});
