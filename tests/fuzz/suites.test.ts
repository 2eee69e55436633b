// Walks the catalogue, so that a new suite, role or profile is fuzzed without being named here.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { concat, fromHex } from "../../core/bytes.ts";
import { settingsOf } from "../../core/suite.ts";
import { SUITES } from "../../suites/index.ts";
import { fuzzCodec } from "../support/codec.ts";
import { fuzz } from "../support/fuzz.ts";
import { judgeInMemory, reasonsFor, tamper } from "../support/memory.ts";

const suites = await Promise.all(Object.values(SUITES).map((load) => load()));
const roles = suites.flatMap((suite) => suite.roles.map((role) => ({ suite, role })));

const MILLIONS_OF_LINES = "nlogonia.program.longest";
const OPTIONS = { router: { dut: { links: ["b", "c"] } }, source: { set: { "listen-time": "600ms" } } };

function judge({ suite, role }, profile, rule, wrap) {
  const { dut, set } = OPTIONS[role.name] ?? {};
  return judgeInMemory(suite, role.name, role.reference, {
    profile,
    only: [rule.id],
    set,
    dut: { ...dut, wrap },
  });
}

/** The different frames that the reference role sends in the clean exchange. */
async function framesOf(subject, profile) {
  const { record, transcripts } = await judge(subject, profile, subject.role.rules[0]);
  const { events } = transcripts(record.results[0].transcript);
  return [...new Set(events.filter(({ from }) => from === "dut").map(({ hex }) => hex))].map(fromHex);
}

const HARMS = {
  lost: () => undefined,
  twice: (bytes) => concat(bytes, bytes),
  cut: (bytes, at) => bytes.subarray(0, at),
  changed: (bytes, at, [value]) => Uint8Array.from(bytes).with(at, value),
  longer: (bytes, at, more) => concat(bytes.subarray(0, at), more, bytes.subarray(at)),
};

const harm = fc.record({
  write: fc.nat(11),
  kind: fc.constantFrom(...Object.keys(HARMS)),
  at: fc.oneof(fc.nat(8), fc.nat(2000)),
  bytes: fc.uint8Array({ minLength: 1, maxLength: 8 }),
});

/** Spares the DUT's first life, so that the clean exchange lets the rule run. */
function harming(harms, linksPerLife) {
  let links = 0;
  return (link) => {
    if (links++ < linksPerLife) return link;
    let writes = 0;
    const output = (written) => {
      const { kind, at, bytes } = harms.find(({ write }) => write === writes) ?? {};
      writes++;
      return kind && written.length > 0 ? HARMS[kind](written, at % written.length, bytes) : written;
    };
    return tamper({ output })(link);
  };
}

for (const subject of roles) {
  const { suite, role } = subject;
  const profiles = Object.keys(suite.profiles);
  const samples = await Promise.all(profiles.map((profile) => framesOf(subject, profile)));

  describe(`${suite.name} ${role.name}`, () => {
    for (const [index, profile] of profiles.entries()) {
      if (samples[index].length > 0)
        fuzzCodec(`the codec of ${profile}`, () => role.codec(settingsOf(suite, profile)), samples[index]);
    }

    test("damaged output from the DUT never ends a rule in an error", () => {
      const rules = role.rules.filter(({ id }) => id !== MILLIONS_OF_LINES);
      const cases = [
        fc.constantFrom(...profiles),
        fc.constantFrom(...rules.map(({ id }) => id)),
        fc.array(harm, { minLength: 1, maxLength: 3 }),
      ];
      const neverErrs = async (profile, id, harms) => {
        const wrap = harming(harms, 1 + (OPTIONS[role.name]?.dut?.links.length ?? 0));
        const { record } = await judge(subject, profile, { id }, wrap);
        expect(reasonsFor(record, "error")).toEqual([]);
      };
      return fuzz(fc.asyncProperty(...cases, neverErrs), 5);
    });
  });
}
