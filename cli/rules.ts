import type { Command } from "commander";
import { settingsByName } from "../core/settings.ts";
import { catalogue, profileNamed, type Rule, type Suite } from "../core/suite.ts";
import { UsageError } from "../core/usage.ts";
import { loadSuite } from "../runner/load-suite.ts";
import { SUITES } from "../suites/index.ts";

const marks = ({ slow, writes }: Rule) => `${slow ? "†" : ""}${writes ? "‡" : ""}`;

function ruleLines(rules: readonly Rule[]): string[] {
  const width = Math.max(...rules.map(({ id }) => id.length));
  return rules.map(
    (rule) => `${rule.id.padEnd(width)}  ${rule.level.padEnd(6)} ${marks(rule).padEnd(2)} ${rule.says}`,
  );
}

function settingLines(suite: Suite, profile?: string): string[] {
  const values: Record<string, unknown> = { ...profileNamed(suite, profile).settings };
  return Object.entries(settingsByName(suite.settable)).map(([name, { key, setting }]) => {
    const value = values[key] === undefined ? "" : `=${setting.show(values[key])}`;
    return `  ${(name + value).padEnd(26)} ${setting.about}`;
  });
}

function describe(suite: Suite, profile: string | undefined, withSettings: boolean): string {
  const settings = withSettings ? settingLines(suite, profile) : [];
  return [
    `${suite.name}: ${suite.title}`,
    `Profiles: ${Object.keys(suite.profiles).join(", ")} (default: ${suite.defaultProfile})`,
    ...(settings.length > 0 ? ["Settings:", ...settings] : []),
    "",
    ...ruleLines(catalogue(suite, profile)),
    "",
  ].join("\n");
}

export function addRules(program: Command): void {
  program
    .command("rules")
    .description("list the rules of one suite, or of all")
    .argument("[suite]", "the protocol")
    .option("--profile <name>", "only this edition's rules, at its levels")
    .option("--json", "print an array of objects")
    .action(async (name: string | undefined, { profile, json }: { profile?: string; json?: boolean }) => {
      if (profile && !name) throw new UsageError("--profile needs a suite.");
      const suites = await Promise.all((name ? [name] : Object.keys(SUITES)).map((each) => loadSuite(each)));
      for (const suite of suites) profileNamed(suite, profile);
      if (json) {
        const rules = suites.flatMap((suite) => catalogue(suite, profile));
        const entries = rules.map(({ id, level, says, source, slow = false, writes = false }) => ({
          id,
          level,
          says,
          source,
          slow,
          writes,
        }));
        console.log(JSON.stringify(entries, undefined, 2));
      } else {
        for (const suite of suites) console.log(describe(suite, profile, name !== undefined));
        console.log(
          "† waits on a long timer; --quick skips it.  ‡ changes the device; needs --allow-writes.",
        );
      }
    });
}
