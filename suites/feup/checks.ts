import { hexByte } from "../../core/bytes.ts";
import { check, type Finding, Violation } from "../../core/verdict.ts";
import type { LinkFrame } from "./codec.ts";

export const checkAddress = (frame: LinkFrame, address: number): void =>
  check(frame.address === address, {
    expected: `address ${hexByte(address)} in ${frame.label}`,
    observed: `address ${hexByte(frame.address)}`,
    frame,
  });

/** Adds what the rule knows, such as the likely cause, to a violation in `steps`. */
export async function explained(
  steps: Promise<unknown>,
  known: Pick<Finding, "cause" | "doubtful">,
): Promise<void> {
  try {
    await steps;
  } catch (error) {
    if (error instanceof Violation) Object.assign(error.finding, known);
    throw error;
  }
}
