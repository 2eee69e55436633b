import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";

/** A line longer than this is read in parts, so that memory does not grow with it. */
const LONGEST_LINE = 64 * 1024;
const REPEATS_AT_ONCE = 4096;
const LONGEST_REPEAT = 2 ** 32;

const SEPARATORS = /[\s,;:[\]{}()<>'"|\ufeff-]+/;
const PLAIN = /^(?:\s*[\da-f]{2})*\s*$/i;
const WORD = /^(?:0x|\\x|\$)?([\da-f]+)h?$/i;
/** What may stand around the bytes. */
const DECORATION = new RegExp(
  [
    /^[\w\s*:<>[\]]*=\s*(?:[{[(]|b(?=['"]))/, // an array's declaration
    /^\s*unsigned int \w+ = \d+;/, // the length that xxd -i adds
    /\bb(?=['"]\\x)/, // the prefix of Python's bytes
    /^\s*[rt]x\b/, // a log's direction
    /\/\*.{0,200}?\*\/|(?:#|\/\/).*/, // comments
  ]
    .map(({ source }) => source)
    .join("|"),
  "gi",
);

/** The forms that start each line with an offset, by their first line. */
const DUMPS = [
  // xxd, and the memory dumps of bootloaders and debuggers.
  { first: /^\s*(?:0x)?[\da-f]{4,16}:\s/i, line: /^\s*(?:0x)?([\da-f]+):\s+((?:[\da-f]+(?: |$))+)/i },
  // hexdump -C, od -Ax -tx1z and Wireshark: one more space after the eighth byte.
  {
    first: /^\s*(?:0{4} {2,}|0{5,16} +|[\da-f]{8} {2}(?=.*\|))[\da-f]{2}(?:\s|$)/i,
    line: /^\s*([\da-f]{4,})(?:\s*$| +((?:[\da-f]{2}(?: |$)){1,8}(?: ?(?:[\da-f]{2}(?: |$)){1,8})?)(?=\s|$))/i,
  },
];

const bytesOf = (digits: string): Uint8Array => Buffer.from(digits.replace(/\s+/g, ""), "hex");

/** Reads hex as people paste it, piece by piece. */
export class HexReader {
  private rest = "";
  private lineNumber = 1;
  private isInComment = false;
  /** Undefined until the first line with content; null for hex with no offsets. */
  private dump: RegExp | null | undefined;
  private radix: number | undefined;
  private last: { offset: number; bytes: Uint8Array; repeats: boolean } | undefined;

  constructor(private readonly name: string) {}

  *push(text: string): Generator<Uint8Array> {
    // A CR at the very end may be half of a line end.
    const lines = (this.rest + text).split(/\r\n|\n|\r(?!$)/);
    this.rest = lines.pop() ?? "";
    for (const line of lines) {
      if (!this.isInComment) yield* this.read(line);
      this.isInComment = false;
      this.lineNumber++;
    }
    if (this.rest.length > LONGEST_LINE) yield* this.readPart();
  }

  *end(): Generator<Uint8Array> {
    yield* this.push("\n");
    if (this.last?.repeats) this.refuse("the dump ends with a *, so the number of repeats is not known");
  }

  private *readPart(): Generator<Uint8Array> {
    const lastWord = /[\s,;:-][^\s,;:-]{0,64}$|\\x?[\da-f]{0,2}$/i.exec(this.rest.slice(-80))?.[0].length;
    const cut = lastWord ? this.rest.length - lastWord : (this.rest.length - 2) & ~1;
    const part = this.rest.slice(0, cut);
    this.rest = this.rest.slice(cut);
    if (!this.isInComment) yield* this.read(part);
    this.isInComment ||= /#|\/\//.test(part);
  }

  private *read(line: string): Generator<Uint8Array> {
    if (/^\s*(?:$|#|\/\/)/.test(line)) return;
    if (this.dump === undefined) this.dump = DUMPS.find(({ first }) => first.test(line))?.line ?? null;
    if (this.dump) yield* this.readDump(this.dump, line);
    else yield bytesOf(PLAIN.test(line) ? line : this.undecorated(line));
  }

  private undecorated(line: string): string {
    const words = line.replace(DECORATION, " ").replaceAll("\\x", " \\x").split(SEPARATORS);
    return words.map((word) => this.digitsOf(word)).join("");
  }

  private digitsOf(word: string): string {
    if (word === "") return "";
    const digits = WORD.exec(word)?.[1];
    if (digits?.length === 1) return `0${digits}`;
    if (digits && digits.length % 2 === 0) return digits;
    if (/^(?:0x[\da-f]{2})+$/i.test(word)) return word.replace(/0x/gi, "");
    if (/^0{7}$/.test(word))
      this.refuse("plain hexdump and od swap the bytes of each word; use hexdump -C or xxd");
    return this.refuse(`${quoted(word, 24)} ${digits ? "has an odd number of digits" : "is not hex"}`);
  }

  private *readDump(form: RegExp, line: string): Generator<Uint8Array> {
    if (line.trim() === "*" && this.last) {
      this.last.repeats = true;
      return;
    }
    const [, place, digits = ""] =
      form.exec(line) ?? this.refuse(`${quoted(line.trim(), 24)} is no line of this dump`);
    // Of all these forms only od starts with seven digits, and it counts in octal.
    this.radix ??= place?.length === 7 ? 8 : 16;
    const offset = Number.parseInt(place ?? "", this.radix);
    if (this.last?.repeats)
      yield* this.repeat(this.last.bytes, offset - this.last.offset - this.last.bytes.length);
    const bytes = bytesOf(digits);
    if (2 * bytes.length !== digits.replace(/\s+/g, "").length)
      this.refuse("the line has an odd number of digits");
    this.last = { offset, bytes, repeats: false };
    yield bytes;
  }

  /** The lines that a `*` stands for. */
  private *repeat(line: Uint8Array, length: number): Generator<Uint8Array> {
    if (!(length >= 0 && length <= LONGEST_REPEAT && length % line.length === 0))
      this.refuse("this offset does not fit the * before it");
    const lines = Buffer.alloc(Math.min(length, line.length * REPEATS_AT_ONCE), line);
    for (let left = length; left > 0; left -= lines.length) yield lines.subarray(0, left);
  }

  private refuse(problem: string): never {
    throw new UsageError(
      `${this.name}:${this.lineNumber}: ${problem}. If the input is not hex, give --input raw.`,
    );
  }
}
