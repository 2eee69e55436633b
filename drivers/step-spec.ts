import { z } from "zod";
import { command, duration, parsedBy } from "./spec-values.ts";

const ACTIONS = ["send", "send-hex", "expect", "wait", "pulse", "prompt", "run"] as const;

export const step = z
  .strictObject({
    send: z.string().describe("Text to type on the link."),
    "send-hex": z
      .string()
      .regex(/^(\s*[\da-fA-F]{2})+\s*$/, "must be pairs of hex digits.")
      .describe("Bytes to send, in hex."),
    expect: z
      .string()
      .superRefine(parsedBy((pattern) => new RegExp(pattern)))
      .describe(
        "A regular expression to wait for. In readback, groups named size, crc32, md5, sha256 or hex report the data.",
      ),
    wait: duration.describe("Time to let pass."),
    pulse: z.enum(["dtr", "rts"]).describe("A modem line to turn on, then off."),
    prompt: z
      .string()
      .min(1)
      .describe("What to ask of the operator. It waits for Enter, or for expect if given."),
    run: command.describe("A command to run; it must exit with 0."),
    for: duration.describe("The length of a pulse; 100ms unless given."),
    invert: z.boolean().describe("The pulse turns its line off, then on."),
    timeout: duration.describe("How long the step may take; 30s unless given, or 10m for a prompt."),
    background: z.boolean().describe("Leave the command running until the rule ends."),
    link: z.string().describe("The link to act on; the main one unless given."),
  })
  .partial()
  .refine((value) => ACTIONS.some((action) => action in value), `a step needs one of: ${ACTIONS.join(", ")}.`)
  .refine(
    (value) =>
      !value.run || ACTIONS.every((action) => action === "run" || action === "expect" || !(action in value)),
    "a step that runs a command can only add expect.",
  )
  .meta({ id: "step" });

export type Step = z.infer<typeof step>;
