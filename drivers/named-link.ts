import { BenchError } from "../core/verdict.ts";

/** What a DUT has under a link's name. */
export function namedLink<K extends string | undefined, T>(links: ReadonlyMap<K, T>, name: K): T {
  const found = links.get(name);
  if (!found) throw new BenchError(`The target has no link named "${name}".`);
  return found;
}
