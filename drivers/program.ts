import type { Dut } from "../core/dut.ts";
import { anchorWords, placeholdersIn, splitWords } from "./command.ts";
import { endpoint } from "./endpoint.ts";
import { inspectProgram } from "./program-files.ts";
import { type LinkKind, linkKinds, MAIN_LINK, portRange } from "./program-links.ts";
import { RunningProgram } from "./running-program.ts";
import { requireBubblewrap } from "./sandbox.ts";
import { turnToStart } from "./start-gate.ts";
import { checkSteps, textsOfSteps } from "./steps.ts";
import type { DutSpec, Surroundings } from "./target.ts";

const LINK_NAMES: Record<LinkKind, string> = { stdio: "stdio", tty: "pty", port: "tcp", peer: "tcp" };

/** A program that is started afresh for each rule. */
export function programDut(spec: DutSpec, surroundings: Surroundings): Dut {
  const command = spec.exec ?? "";
  const words = anchorWords(splitWords(command), surroundings.base);
  const kinds = linkKinds(spec);
  if (spec.sandbox) requireBubblewrap("--sandbox", true);
  else if (spec["tty-as"]) requireBubblewrap("--tty-as", false);
  const endpoints = new Map(
    Object.entries(spec.links ?? {}).map(([name, link]) => [name, endpoint(link, surroundings.baud)]),
  );
  const links = [...kinds.keys(), ...endpoints.keys()].filter((name) => name !== MAIN_LINK);
  checkSteps([...(spec.prepare ?? []), ...(spec.readback ?? [])], links);
  const used = placeholdersIn(command, spec.stdin ?? "", ...textsOfSteps(spec));
  const program = { spec, surroundings, words, kinds, endpoints, usesOut: used.includes("out") };
  const { hashes, timesByWallClock } = inspectProgram(words);
  const ports = spec.sandbox ? undefined : portRange(spec);
  return {
    traits: {
      fresh: true,
      warps: true,
      timesByWallClock,
      takesFiles: used.includes("in"),
      toldWhereToStore: program.usesOut,
      links,
      mostAtOnce:
        endpoints.size > 0 ? 1 : ports && Math.ceil((ports.last - ports.first + 1) / kinds.size / 2),
    },
    record: {
      link: LINK_NAMES[kinds.get(MAIN_LINK) ?? "stdio"],
      dut: command,
      details: { ...hashes, ...(spec.sandbox && { sandbox: "Bubblewrap" }) },
    },
    async start(options) {
      await turnToStart();
      const instance = new RunningProgram(program, options);
      try {
        await instance.launch();
        return instance;
      } catch (error) {
        const { output } = await instance.stop();
        if (output) options.transcript.remark(`the program printed: ${output.slice(-500)}`);
        throw error;
      }
    },
    async close() {
      for (const each of endpoints.values()) await each.close();
    },
  };
}
