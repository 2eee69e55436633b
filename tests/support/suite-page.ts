import { settingsByName } from "../../core/settings.ts";
import { ruleInProfile } from "../../core/suite.ts";

export const MARKER = "<!-- Generated from the catalogue by `npm run generate`. -->";

const row = (cells) =>
  `| ${cells.map((cell) => cell.replaceAll("|", "\\|").replaceAll("<", "&lt;")).join(" | ")} |`;
export const table = (head, rows) => [row(head), `|${"---|".repeat(head.length)}`, ...rows.map(row), ""];

function levels(suite, rule) {
  const profiles = Object.keys(suite.profiles);
  const levelIn = (profile) => ruleInProfile(suite, profile, rule)?.level ?? "off";
  const having = (level) => profiles.filter((profile) => levelIn(profile) === level).join(", ");
  const usual = levelIn(suite.defaultProfile);
  const others = ["must", "should", "off"].filter((level) => level !== usual && having(level));
  return [...(usual === "off" ? [] : [usual]), ...others.map((level) => `${level} in ${having(level)}`)].join(
    "; ",
  );
}

function settingsTable(suite) {
  const { settings } = suite.profiles[suite.defaultProfile];
  const rows = Object.entries(settingsByName(suite.settable)).map(([name, { key, setting }]) => [
    `\`${name}\``,
    settings[key] === undefined ? "" : setting.show(settings[key]),
    setting.about,
  ]);
  return rows.length > 0 ? ["## Settings", "", ...table(["`--set`", "Default", "Meaning"], rows)] : [];
}

function rulesTable(suite, role) {
  const rows = role.rules.map((rule) => [
    `\`${rule.id.split(".").at(-1)}\`${rule.slow ? " †" : ""}${rule.writes ? " ‡" : ""}`,
    levels(suite, rule),
    rule.says,
    rule.source,
  ]);
  return [
    `## Rules: \`${suite.name}.${role.name}.*\``,
    "",
    ...table(["Name", "Level", "Requirement", "Source"], rows),
  ];
}

/** A suite's page with its settings and rules at the end, as the catalogue has them now. */
export function withTables(page, suite) {
  const rules = suite.roles.flatMap((role) => role.rules);
  const legend = [
    rules.some(({ slow }) => slow) && "† waits on a long timer; `--quick` skips it.",
    rules.some(({ writes }) => writes) && "‡ changes the device; it runs only with `--allow-writes`.",
  ].filter(Boolean);
  const tables = [...settingsTable(suite), ...suite.roles.flatMap((role) => rulesTable(suite, role))];
  return `${[page.split(MARKER)[0].trimEnd(), "", MARKER, "", ...tables, legend.join(" ")].join("\n").trimEnd()}\n`;
}
