import { VirtualClock } from "../../core/clock.ts";
import { Link } from "../../core/link.ts";
import { settingsOf } from "../../core/suite.ts";
import { memoryDut } from "../../drivers/memory.ts";
import { Run } from "../../runner/run.ts";

/**
 * Judges `program`, a function of a Peer, on the memory link and a virtual clock. `dut` holds the memory
 * driver's options, and `dutProfile` the edition that the program speaks if that differs.
 */
export async function judgeInMemory(suite, role, program, options = {}) {
  const { profile = suite.defaultProfile, dutProfile = profile, set = {}, dut, ...plan } = options;
  const transcripts = new Map();
  const record = await new Run({
    suite,
    profile,
    set,
    duts: { [role]: memoryDut(program, settingsOf(suite, dutProfile, set), dut) },
    only: [],
    skip: [],
    quick: false,
    strict: false,
    allowWrites: true,
    seed: 1,
    jobs: 256,
    clock: new VirtualClock(),
    keep(transcript) {
      const path = `transcripts/${transcript.id}.${transcript.attempt}.json`;
      transcripts.set(path, transcript);
      return path;
    },
    ...plan,
  }).judgeAll();
  return { record, transcripts: (path) => transcripts.get(path) };
}

export const ruleName = ({ id }) => id.split(".").at(-1);

export const resultOf = (record, name) => record.results.find((result) => ruleName(result) === name);

/** The names of the rules with one of `verdicts`, sorted. */
export const rulesWith = (record, ...verdicts) =>
  record.results
    .filter(({ verdict }) => verdicts.includes(verdict))
    .map(ruleName)
    .sort();

/** Why the rules with one of `verdicts` got it, for a failing assertion's message. */
export const reasonsFor = (record, ...verdicts) =>
  record.results
    .filter(({ verdict }) => verdicts.includes(verdict))
    .map(({ id, verdict, message }) => `${verdict} ${id}: ${message}`);

/** A `wrap` for the memory driver that changes each write of the program (`output`) or to it (`input`). */
export function tamper({ output = (bytes) => bytes, input = (bytes) => bytes }) {
  return (inner) => {
    const outer = new Link({
      ...inner.transport,
      write(bytes) {
        const changed = output(bytes);
        if (changed?.length) inner.transport.write(changed);
      },
    });
    inner.listen({
      data(bytes) {
        const changed = input(bytes);
        if (changed?.length) outer.deliver(changed);
      },
      ended: () => outer.finish(inner.end),
    });
    return outer;
  };
}
