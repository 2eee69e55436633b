import type { Session } from "../../core/bench.ts";
import type { Frame } from "../../core/frame.ts";
import { quoted } from "../../core/text.ts";
import type { Finding } from "../../core/verdict.ts";

export interface Reply {
  session: Session<Frame>;
  output: string;
  /** The last line that was not blank. */
  frame: Frame | undefined;
  /** Words for an answer that did not come, such as "nothing, then the program exited with code 1". */
  lack(nothing: string): string;
  /** The DUT was still there, and might have said more. */
  isOpen: boolean;
}

const ENDED_EARLY =
  "The DUT ended with no output: it crashed or gave up on this input, or its arguments are wrong.";

/** The first place at which a reply's `actual` text is not the `expected` one, which `what` names. */
export function firstDifference(what: string, expected: string, actual: string, reply: Reply): Finding {
  let at = 0;
  while (at < expected.length && expected[at] === actual[at]) at++;
  const from = expected.length > 70 ? Math.max(0, at - 10) : 0;
  const excerpt = (text: string) => quoted(from > 0 ? `…${text.slice(from, from + 80)}` : text, 70);
  const character = (text: string) => (at < text.length ? quoted(text.charAt(at)) : "the end");
  const place = `character ${at + 1} is ${character(actual)} instead of ${character(expected)}`;
  return {
    expected: `${what} ${excerpt(expected)}`,
    observed: actual
      ? `${excerpt(actual)}: ${place}`
      : reply.lack(reply.output ? `only ${quoted(reply.output, 70)}` : "no answer"),
    cause: reply.output || reply.isOpen ? undefined : ENDED_EARLY,
    frame: reply.frame,
    doubtful: reply.isOpen && at === actual.length,
  };
}
