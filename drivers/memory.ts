import { type Clock, sleep } from "../core/clock.ts";
import type { Dut, DutTraits, Exit, Instance, NamedFile } from "../core/dut.ts";
import type { Codec, Frame } from "../core/frame.ts";
import { Link } from "../core/link.ts";
import { Random } from "../core/random.ts";
import type { Peer } from "../core/suite.ts";
import { Violation } from "../core/verdict.ts";
import { Wire } from "../core/wire.ts";
import { namedLink } from "./named-link.ts";

const LATENCY_MS = 1;

/** The two ends of a line that exists only in memory. Each write arrives whole, a moment later. */
export function memoryLinks(clock: Clock): [Link, Link] {
  const end = (other: () => Link) =>
    new Link({
      write: (bytes) => void clock.after(LATENCY_MS, () => other().deliver(bytes)),
      lineError: async () => void clock.after(LATENCY_MS, () => other().deliverLineError()),
      endInput: () => void clock.after(LATENCY_MS, () => other().finish("the other side ended its output")),
      close: () => void clock.after(LATENCY_MS, () => other().finish("the other side closed the link")),
    });
  const near: Link = end(() => far);
  const far: Link = end(() => near);
  return [near, far];
}

export interface MemoryOptions extends Partial<DutTraits> {
  /** Stands between the program and each of its links, to give it a defect from outside. */
  wrap?(link: Link, name: string | undefined, clock: Clock): Link;
}

/** A DUT that is a function in this process: a reference role, or a faulty variant of one. */
export function memoryDut<S>(
  program: (peer: Peer<S>) => Promise<void>,
  settings: S,
  options: MemoryOptions = {},
): Dut {
  const { wrap = (link) => link, ...traits } = options;
  const names = traits.links ?? [];
  return {
    traits: { fresh: true, takesFiles: true, toldWhereToStore: true, links: names, ...traits },
    record: { link: "memory", dut: program.name || "a function", details: {} },
    async start({ clock, files, existing }): Promise<Instance> {
      const pairs = new Map([undefined, ...names].map((name) => [name, memoryLinks(clock)]));
      const pair = (name?: string) => {
        return namedLink(pairs, name);
      };
      const folder = new Map(existing.map((file) => [file.name, file]));
      const stopping = new AbortController();
      const peer: Peer<S> = {
        settings,
        clock,
        files,
        links: names,
        random: new Random("memory"),
        wire: <F extends Frame>(codec: Codec<F>, name?: string) =>
          new Wire({ link: wrap(pair(name)[1], name, clock), codec, clock, signal: stopping.signal }),
        store: (bytes, name = "out.bin") => void folder.set(name, { name, bytes }),
        load: (name) => folder.get(name),
        progress() {},
      };
      let crash: unknown;
      const exit = program(peer).then(
        (): Exit => ({ code: 0, description: "the program exited with code 0" }),
        (error: unknown): Exit => {
          if (!(error instanceof Violation) && !stopping.signal.aborted) crash = error;
          return { code: 1, description: "the program exited with code 1" };
        },
      );
      void exit.then(async ({ description }) => {
        await sleep(clock, LATENCY_MS);
        for (const [ours] of pairs.values()) ours.finish(description);
      });
      const peek = async (): Promise<NamedFile[]> => [...folder.values()];
      const hangUp = async () => {
        for (const [ours] of pairs.values()) await ours.close();
        await sleep(clock, 2 * LATENCY_MS);
      };
      return {
        exit,
        peek,
        needsLeaving: false,
        link: (name) => pair(name)[0],
        prepare: async () => {},
        readBack: () => hangUp().then(peek),
        async stop() {
          await hangUp();
          stopping.abort("stopped");
          // A bug in the program must not pass for the defect that it was written to have.
          if (crash) throw crash;
          return {};
        },
      };
    },
    close: async () => {},
  };
}
