import { hexByte } from "../../core/bytes.ts";
import { check, type Finding, fail, Violation } from "../../core/verdict.ts";
import { editionCause } from "./causes.ts";
import type { LinkFrame } from "./codec.ts";
import type { FeupBench } from "./dialect.ts";
import { differences, type Edition } from "./editions.ts";
import { framingOf } from "./settings.ts";

export const checkAddress = (frame: LinkFrame, address: number): void =>
  check(frame.address === address, {
    expected: `address ${hexByte(address)} in ${frame.label}`,
    observed: `address ${hexByte(frame.address)}`,
    frame,
  });

function showCodes({ link, packets }: Edition, names: readonly string[]): string {
  const codes: Record<string, number> = { ...link, ...packets };
  const numbers = packets.modulus ? "numbered packets" : "packets with no number";
  return names
    .map((name) => (name === "numbered" ? numbers : `${name.toUpperCase()} ${hexByte(codes[name] ?? 0)}`))
    .join(", ");
}

/** How a dialect's codes depart from those asked for, if they do. */
export function editionFinding({ dialect, settings }: FeupBench): Finding | undefined {
  const asked = framingOf(settings);
  const names = differences(dialect, asked);
  if (names.length === 0) return undefined;
  return {
    expected: showCodes(asked, names),
    observed: showCodes(dialect, names),
    cause: editionCause(dialect),
  };
}

/** What the DUT broke in `steps`, if anything. */
export async function findingIn(steps: Promise<unknown>): Promise<Finding | undefined> {
  try {
    await steps;
    return undefined;
  } catch (error) {
    if (error instanceof Violation) return error.finding;
    throw error;
  }
}

/** Adds what the rule knows, such as the likely cause, to a violation in `steps`. */
export async function explained(
  steps: Promise<unknown>,
  known: Pick<Finding, "cause" | "doubtful">,
): Promise<void> {
  const finding = await findingIn(steps);
  if (finding) fail({ ...finding, ...known });
}
