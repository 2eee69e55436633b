export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** What is no number stays text, so that the target's schema can say what is wrong with it. */
export const numeric = (value: string): number | string =>
  /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
