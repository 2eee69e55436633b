import { z } from "zod";
import { messageOf, parseDuration } from "../core/text.ts";
import { splitWords } from "./command.ts";

/** Turns a parser's complaint into an issue at the value's place. */
export const parsedBy =
  (parse: (text: string) => unknown) =>
  (value: string | number, context: z.RefinementCtx): void => {
    try {
      parse(String(value));
    } catch (error) {
      context.addIssue({ code: "custom", message: messageOf(error) });
    }
  };

export const textOrNumber = z.union([z.string(), z.number()]);
export const duration = textOrNumber.refine(
  (value) => parseDuration(String(value)) !== undefined,
  "must be a time, such as 500ms or 3s.",
);
export const port = z.int().min(1).max(65535);
export const command = z.string().superRefine(parsedBy(splitWords));
export const globs = z.union([z.string(), z.array(z.string())]);
