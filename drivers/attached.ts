import { realClock, sleep } from "../core/clock.ts";
import type { Dut, Instance } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { placeholdersIn } from "./command.ts";
import { endpoint } from "./endpoint.ts";
import { namedLink } from "./named-link.ts";
import { MAIN_LINK } from "./program-links.ts";
import type { Binding } from "./serial.ts";
import { checkSteps, Steps, textsOfSteps } from "./steps.ts";
import type { DutSpec, Surroundings } from "./target.ts";
import { Workspace } from "./workspace.ts";

/** How long a port that went away has to come back. */
const RETURN_MS = 10_000;
/** How long after its reset steps a board may still take its port away. */
const LATE_DROP_MS = 3000;

async function endsWithin(link: Link, ms: number, signal: AbortSignal): Promise<boolean> {
  const deadline = realClock.now() + ms;
  while (!link.end && !signal.aborted && realClock.now() < deadline) await sleep(realClock, 20);
  return link.end !== undefined;
}

/** A DUT that we did not start: it stays up, and is reset as the target says. Tests pass a mock `binding`. */
export function attachedDut(spec: DutSpec, { base, baud }: Surroundings, binding?: Binding): Dut {
  checkSteps(
    [spec.reset ?? [], spec.prepare ?? [], spec.readback ?? []].flat(),
    Object.keys(spec.links ?? {}),
  );
  const main = endpoint(spec, baud, binding);
  const others = Object.entries(spec.links ?? {}).map(
    ([name, link]) => [name, endpoint(link, baud, binding)] as const,
  );
  const endpoints = new Map([[MAIN_LINK, main], ...others]);
  const used = placeholdersIn(...textsOfSteps(spec));
  /** A relay or an operator can bring back a port that is not there. */
  const resetsFromOutside = spec.reset?.some(({ run, prompt }) => run ?? prompt) ?? false;
  const links = new Map<string, Link>();
  const link = (name = MAIN_LINK) => namedLink(links, name);
  let dropsLate = false;
  return {
    traits: {
      fresh: false,
      takesFiles: used.includes("in"),
      toldWhereToStore: used.includes("out"),
      links: others.map(([name]) => name),
      mostAtOnce: 1,
    },
    record: main.record,
    async start(options): Promise<Instance> {
      const { signal, transcript } = options;
      const regain = async (name = MAIN_LINK, ms = RETURN_MS, anew = false) => {
        const wasLost = links.get(name)?.end instanceof Error;
        const opened = await endpoints.get(name)?.open(signal, anew, ms);
        if (opened) links.set(name, opened);
        if (wasLost) transcript.remark("the port went away and came back");
      };
      const workspace = new Workspace(options.files, []);
      const steps = new Steps({ ...options, base, workspace, link, regain });
      const prepare = () => steps.run("prepare", spec.prepare);
      const stop = async () => {
        await steps.stop();
        await workspace.remove();
        return {};
      };
      try {
        // What the last rule left on the line must not be taken for an answer to the steps.
        if (spec.reset || spec.prepare) for (const each of links.values()) each.takeHeld();
        if (spec.reset && links.get(MAIN_LINK)?.end instanceof Error) dropsLate = true;
        // Links are opened before the reset, so that a board's first words are heard.
        for (const name of endpoints.keys()) {
          const ms = links.has(name) && !resetsFromOutside ? RETURN_MS : 0;
          await regain(name, ms, options.afterTrouble).catch((error: unknown) => {
            if (!resetsFromOutside) throw error;
          });
        }
        const before = links.get(MAIN_LINK);
        await steps.run("reset", spec.reset);
        if (dropsLate && before) dropsLate = await endsWithin(before, LATE_DROP_MS, signal);
        for (const name of endpoints.keys()) await regain(name);
        await prepare();
      } catch (error) {
        await stop();
        throw error;
      }
      return {
        link,
        prepare,
        stop,
        needsLeaving: !spec.reset,
        readBack: async () => spec.readback && steps.readBack(spec.readback, used.includes("out")),
      };
    },
    async close() {
      for (const each of endpoints.values()) await each.close();
    },
  };
}
