import { VirtualClock } from "../../../core/clock.ts";
import { Random } from "../../../core/random.ts";
import { roleOf, settingsOf } from "../../../core/suite.ts";
import { Wire } from "../../../core/wire.ts";
import { memoryLinks } from "../../../drivers/memory.ts";
import { tamper } from "../../support/memory.ts";

/**
 * Runs a sender against a receiver in memory. Each side is `{ suite, profile?, set?, program?, output? }`, where
 * `output` changes its writes. Gives the receiver's folder, and each side's error if it gave up.
 */
export async function exchange(sender, receiver, files, existing = []) {
  const clock = new VirtualClock();
  const links = memoryLinks(clock);
  const folder = new Map(existing.map((file) => [file.name, file]));
  const play = ({ suite, profile, set, program, output }, role, link) =>
    (program ?? roleOf(suite, role).reference)({
      settings: settingsOf(suite, profile, set),
      clock,
      random: new Random(role),
      files,
      links: [],
      wire: (codec) => new Wire({ link: tamper({ output })(link), codec, clock }),
      store: (bytes, name = "out.bin") => folder.set(name, { name, bytes }),
      load: (name) => folder.get(name),
      progress() {},
    })
      .then(
        () => undefined,
        ({ message }) => message,
      )
      .finally(() => link.close());
  const errors = await Promise.all([play(sender, "sender", links[0]), play(receiver, "receiver", links[1])]);
  const stored = Object.fromEntries([...folder].map(([name, { bytes }]) => [name, Buffer.from(bytes)]));
  return { stored, errors: errors.filter(Boolean) };
}

export const fileOf = (name, size, modified) => ({
  name,
  bytes: Buffer.from(new Random(name).bytes(size)),
  modified,
});

export const asStored = (files) => Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]));

/** An `output` that loses write number `nth`, or else flips a bit in its first or last byte. */
export function harming(nth, harm) {
  let writes = 0;
  return (bytes) => {
    if (++writes !== nth) return bytes;
    const at = harm === "first" ? 0 : bytes.length - 1;
    return harm === "lost" ? undefined : Uint8Array.from(bytes).with(at, bytes[at] ^ 0x20);
  };
}

/** Names from the wire, and the names that they are to be stored under. */
export const HOSTILE_NAMES = [
  ["../../up.txt", "up.txt"],
  ["/tmp/absolute.txt", "absolute.txt"],
  ["..\\..\\up.txt", "up.txt"],
  ["C:drive.txt", "drive.txt"],
  ["..", "out.bin"],
  ["folder/", "out.bin"],
  ["a\x1b[2J.txt", "a_[2J.txt"],
];
