import type { Frame } from "../../core/frame.ts";
import { parseDuration, quoted } from "../../core/text.ts";
import { FAULT_KINDS, type FaultKind } from "../../core/transfer.ts";
import { UsageError, unknownWord } from "../../core/usage.ts";

export type EndName = "a" | "b";

const ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split(" ");
const ORDINAL = `${ORDINALS.join("|")}|\\d+(?:st|nd|rd|th)`;
const SENTENCE = new RegExp(
  `^(?<verb>\\S+) (?:before )?(?:the )?(?<every>every )?(?:(?<ordinal>${ORDINAL}) )?` +
    "(?<name>.+?)(?: from (?<from>\\S+))?(?: by (?<time>.+))?$",
);
const FORM = 'such as "drop the third ACK", "corrupt every 5th block from a" or "delay block 2 by 3s"';
const LONGEST_LINE = 200;
const LONGEST_DELAY_MS = 3_600_000;

/** One sentence of a script, with its count of the frames that it has seen. */
export class Order {
  readonly kind: FaultKind;
  readonly delayMs: number = 0;
  applied = 0;
  private readonly name: string;
  private readonly from: string | undefined;
  private readonly nth: number;
  private readonly repeats: boolean;
  private seen = 0;

  constructor(readonly text: string) {
    const sentence =
      text.length <= LONGEST_LINE ? text.toLowerCase().replace(/\s+/g, " ").replace(/\.$/, "") : "";
    const { verb = "", every, ordinal = "first", name, from, time } = SENTENCE.exec(sentence)?.groups ?? {};
    if (!name || new RegExp(`^(the|every|${ORDINAL})$`).test(name))
      throw new UsageError(`${quoted(text)} is not a fault, ${FORM}.`);
    const kind = FAULT_KINDS.find((each) => each === verb);
    if (!kind) throw new UsageError(unknownWord("fault", verb, FAULT_KINDS));
    if (from && from !== "a" && from !== "b") throw new UsageError(unknownWord("end", from, ["a", "b"]));
    this.nth = ORDINALS.indexOf(ordinal) + 1 || Number.parseInt(ordinal, 10);
    if (this.nth < 1) throw new UsageError(`${quoted(text)}: frames are counted from the first.`);
    if (kind === "delay") this.delayMs = (time && /\D$/.test(time) && parseDuration(time)) || 0;
    if (kind === "delay" && !(this.delayMs > 0 && this.delayMs <= LONGEST_DELAY_MS))
      throw new UsageError(`${quoted(text)} needs a time of at most an hour at its end, such as "by 3s".`);
    if (kind !== "delay" && time) throw new UsageError(`${quoted(text)}: only a delay takes a time.`);
    this.kind = kind;
    this.name = name;
    this.from = from;
    this.repeats = Boolean(every);
  }

  /** Counts the frame if it is one that this order names, and says whether its turn has come. */
  isDue(from: EndName, frame: Frame): boolean {
    const isNamed =
      this.name === "frame"
        ? frame.kind !== "junk"
        : frame.kind.toLowerCase() === this.name ||
          ` ${frame.label.toLowerCase()} `.includes(` ${this.name} `);
    if (!isNamed || (this.from ?? from) !== from || (frame.kind === "junk" && this.name !== "junk"))
      return false;
    this.seen++;
    return this.repeats ? this.seen % this.nth === 0 : this.seen === this.nth;
  }
}

/** Sentences on lines of their own or with semicolons between them; `#` starts a comment. */
export function parseScript(text: string, placeOf: (line: number) => string): Order[] {
  return text.split("\n").flatMap((line, index) => {
    const sentences = line.replace(/#.*/, "").split(";");
    try {
      return sentences.flatMap((sentence) => (sentence.trim() ? new Order(sentence.trim()) : []));
    } catch (error) {
      throw error instanceof UsageError ? new UsageError(`${placeOf(index + 1)}: ${error.message}`) : error;
    }
  });
}
