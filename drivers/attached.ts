import type { Dut, Instance } from "../core/dut.ts";
import type { Link } from "../core/link.ts";
import { BenchError } from "../core/verdict.ts";
import { placeholdersIn } from "./command.ts";
import { endpoint } from "./endpoint.ts";
import { MAIN_LINK } from "./program-links.ts";
import { Steps, textsOfSteps } from "./steps.ts";
import type { DutSpec, Surroundings } from "./target.ts";
import { Workspace } from "./workspace.ts";

/** A DUT that we did not start: it stays up, and is reset as the target says. */
export function attachedDut(spec: DutSpec, { base, baud }: Surroundings): Dut {
  const main = endpoint(spec, baud);
  const others = Object.entries(spec.links ?? {}).map(
    ([name, link]) => [name, endpoint(link, baud)] as const,
  );
  const endpoints = new Map([[MAIN_LINK, main], ...others]);
  const used = placeholdersIn(...textsOfSteps(spec));
  const links = new Map<string, Link>();
  const link = (name = MAIN_LINK): Link => {
    const found = links.get(name);
    if (!found) throw new BenchError(`The target has no link named "${name}".`);
    return found;
  };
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
      const openLinks = async (anew: boolean) => {
        for (const [name, each] of endpoints) links.set(name, await each.open(options.signal, anew));
      };
      const workspace = new Workspace(options.files, []);
      const steps = new Steps({ ...options, base, workspace, link });
      const prepare = () => steps.run("prepare", spec.prepare);
      const stop = async () => {
        await steps.stop();
        workspace.remove();
        return {};
      };
      try {
        // What the last rule left on the line must not be taken for an answer to the steps.
        if (spec.reset || spec.prepare) for (const each of links.values()) each.takeHeld();
        await openLinks(options.afterTrouble);
        await steps.run("reset", spec.reset);
        await openLinks(false);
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
