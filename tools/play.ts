import type { Clock } from "../core/clock.ts";
import type { NamedFile } from "../core/dut.ts";
import type { Codec, Frame } from "../core/frame.ts";
import type { Link } from "../core/link.ts";
import { Random } from "../core/random.ts";
import type { Peer, Role } from "../core/suite.ts";
import type { Transcript } from "../core/transcript.ts";
import { BenchError, Violation } from "../core/verdict.ts";
import { type Guard, Wire } from "../core/wire.ts";

export interface Playing extends Partial<Pick<Peer, "store" | "load" | "progress">> {
  link: Link;
  settings: object;
  clock: Clock;
  signal: AbortSignal;
  seed: number;
  files?: readonly NamedFile[];
  transcript?: Transcript;
  guard?: Guard;
}

/** Plays a role's reference on one link. Gives the reason if the other side made it give up. */
export async function play(role: Role, playing: Playing): Promise<Violation | undefined> {
  const { link, settings, clock, signal, seed, transcript, guard } = playing;
  const wires: Pick<Wire<Frame>, "release">[] = [];
  try {
    await role.reference({
      settings,
      clock,
      random: new Random(seed, role.name),
      files: playing.files ?? [],
      links: [],
      wire<F extends Frame>(codec: Codec<F>, name?: string) {
        if (name) throw new BenchError(`The ${role.name} wants a second link, "${name}", and has only one.`);
        // A wire that is made after an interruption serves to hand a device back, so it must work.
        const isSpare = signal.aborted && wires.length > 0;
        const wire = new Wire({
          link,
          codec,
          clock,
          signal: isSpare ? undefined : signal,
          transcript,
          guard,
        });
        wires.push(wire);
        return wire;
      },
      store: playing.store ?? (() => {}),
      load: playing.load ?? (() => undefined),
      progress: playing.progress ?? (() => {}),
    });
    return undefined;
  } catch (error) {
    if (error instanceof Violation) return error;
    throw error;
  } finally {
    for (const wire of wires) wire.release();
  }
}
