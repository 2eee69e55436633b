import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { catalogue, type Suite } from "../core/suite.ts";
import { SUITES } from "../suites/index.ts";

/** Loading every suite would double the time that `rules` takes, so the build stores what it lists. */
const STORED = new URL("listings.json", import.meta.url);

/** What `rules` shows of a suite. */
export function listingOf(suite: Suite, profile?: string) {
  const { name, title, profiles, defaultProfile } = suite;
  const rules = catalogue(suite, profile).map(
    ({ id, level, says, source, slow = false, writes = false }) => ({
      id,
      level,
      says,
      source,
      slow,
      writes,
    }),
  );
  return { name, title, profiles: Object.keys(profiles), defaultProfile, rules };
}

export type Listing = ReturnType<typeof listingOf>;

const loadListings = () => Promise.all(Object.values(SUITES).map(async (load) => listingOf(await load())));

export const allListings = async (): Promise<Listing[]> =>
  existsSync(STORED) ? JSON.parse(readFileSync(STORED, "utf8")) : loadListings();

export async function storeListings(): Promise<void> {
  writeFileSync(STORED, JSON.stringify(await loadListings()));
}
