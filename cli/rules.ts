import type { Command } from "commander";
import { settingsByName } from "../core/settings.ts";
import { profileNamed, type Suite } from "../core/suite.ts";
import { UsageError } from "../core/usage.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { allListings, type Listing, listingOf } from "./listing.ts";

const LEGEND = "† waits on a long timer; --quick skips it.  ‡ changes the device; needs --allow-writes.";

function ruleLines(rules: Listing["rules"]): string[] {
  const width = Math.max(...rules.map(({ id }) => id.length));
  return rules.map(({ id, level, says, slow, writes }) => {
    const marks = `${slow ? "†" : ""}${writes ? "‡" : ""}`;
    return `${id.padEnd(width)}  ${level.padEnd(6)} ${marks.padEnd(2)} ${says}`;
  });
}

function settingLines(suite: Suite, profile?: string): string[] {
  const values: Record<string, unknown> = { ...profileNamed(suite, profile).settings };
  return Object.entries(settingsByName(suite.settable)).map(([name, { key, setting }]) => {
    const value = values[key] === undefined ? "" : `=${setting.show(values[key])}`;
    return `  ${(name + value).padEnd(26)} ${setting.about}`;
  });
}

const describe = ({ name, title, profiles, defaultProfile, rules }: Listing, settings: string[]): string =>
  [
    `${name}: ${title}`,
    `Profiles: ${profiles.join(", ")} (default: ${defaultProfile})`,
    ...(settings.length > 0 ? ["Settings:", ...settings] : []),
    "",
    ...ruleLines(rules),
    "",
  ].join("\n");

export function addRules(program: Command): void {
  program
    .command("rules")
    .description("list the rules of one suite, or of all")
    .argument("[suite]", "the protocol")
    .option("--profile <name>", "only this edition's rules, at its levels")
    .option("--json", "print an array of objects")
    .action(async (name: string | undefined, { profile, json }: { profile?: string; json?: boolean }) => {
      if (profile && !name) throw new UsageError("--profile needs a suite.");
      const suite = name ? await loadSuite(name) : undefined;
      const settings = suite ? settingLines(suite, profile) : [];
      const listings = suite ? [listingOf(suite, profile)] : await allListings();
      const rules = listings.flatMap((listing) => listing.rules);
      if (json) console.log(JSON.stringify(rules, undefined, 2));
      else console.log([...listings.map((listing) => describe(listing, settings)), LEGEND].join("\n"));
    });
}
