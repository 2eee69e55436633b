import fc from "fast-check";

/** Checks a property on `usual` seeded cases. FUZZ_RUNS gives another number, and FUZZ_SEED other cases. */
export const fuzz = (property, usual) =>
  fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: Number(process.env.FUZZ_RUNS ?? usual),
  });
