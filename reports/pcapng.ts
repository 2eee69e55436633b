import { concat, fromHex } from "../core/bytes.ts";
import type { Result, RunRecord, TranscriptRecord } from "../core/record.ts";
import { printable, shorten } from "../core/text.ts";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 };
const OPTION = { comment: 1, interfaceName: 2, packetFlags: 2, application: 4 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** LINKTYPE_USER0, which is reserved for private use. */
const LINK_TYPE = 147;
const DIRECTION_FLAGS = { in: 1, out: 2 };
/** An option's length has 16 bits, and a character may take three bytes. */
const LONGEST_TEXT = 4096;

export interface Packet {
  /** Milliseconds since 1970. */
  time: number;
  /** Absent for a remark, which has no bytes. */
  direction?: keyof typeof DIRECTION_FLAGS;
  bytes: Uint8Array;
  /** The true number of bytes, where `bytes` holds only the first of them. */
  length?: number;
  /** Each link becomes an interface; "main" unless given. */
  link?: string;
  comments?: readonly (string | false | undefined)[];
}

function words(...values: number[]): Uint8Array {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value >>> 0, 4 * index);
  return bytes;
}

const halves = (first: number, second: number) => first | (second << 16);
const padded = (bytes: Uint8Array) => concat(bytes, new Uint8Array(-bytes.length & 3));
const option = (code: number, value: Uint8Array) => concat(words(halves(code, value.length)), padded(value));
const text = (code: number, value: string) =>
  option(code, Buffer.from(shorten(printable(value), LONGEST_TEXT)));

function block(type: number, body: Uint8Array, options: Uint8Array[]): Uint8Array {
  const content = concat(padded(body), ...options, options.length > 0 ? words(0) : []);
  return concat(words(type, content.length + 12), content, words(content.length + 12));
}

/** Writes a little-endian capture with times in microseconds. The file is whole after each `write`. */
export class PcapngWriter {
  private readonly links: string[] = [];

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    comments: readonly string[] = [],
  ) {
    const unknownLength = [-1, -1];
    write(
      block(BLOCK.section, words(BYTE_ORDER_MAGIC, halves(1, 0), ...unknownLength), [
        ...comments.map((comment) => text(OPTION.comment, comment)),
        text(OPTION.application, "linkproof"),
      ]),
    );
    this.interfaceOf("main");
  }

  packet({ time, direction, bytes, length = bytes.length, link = "main", comments = [] }: Packet): void {
    const microseconds = Math.round(time * 1000);
    const stamp = [Math.floor(microseconds / 2 ** 32), microseconds % 2 ** 32];
    const head = words(this.interfaceOf(link), ...stamp, bytes.length, length);
    this.write(
      block(BLOCK.packet, concat(head, bytes), [
        ...comments.flatMap((comment) => (comment ? [text(OPTION.comment, comment)] : [])),
        ...(direction ? [option(OPTION.packetFlags, words(DIRECTION_FLAGS[direction]))] : []),
      ]),
    );
  }

  private interfaceOf(link: string): number {
    if (!this.links.includes(link)) {
      this.links.push(link);
      this.write(block(BLOCK.interface, words(halves(LINK_TYPE, 0), 0), [text(OPTION.interfaceName, link)]));
    }
    return this.links.indexOf(link);
  }
}

/** One rule's exchange, as linkproof saw it: what the DUT sent is inbound. */
export function pcapngReport(record: RunRecord, result: Result, { events }: TranscriptRecord): Uint8Array {
  const parts: Uint8Array[] = [];
  const about = [`${result.id}: ${result.verdict}`, result.message];
  const writer = new PcapngWriter((bytes) => parts.push(bytes), about);
  for (const { at, from, hex = "", length, link, label, fault, problem, offending } of events) {
    writer.packet({
      time: Date.parse(record.startedAt) + at,
      direction: ({ dut: "in", linkproof: "out", bench: undefined } as const)[from],
      bytes: fromHex(hex),
      length,
      link,
      comments: [
        label,
        fault && `fault: ${fault}`,
        problem && `problem: ${problem}`,
        offending && "this breaks the rule",
      ],
    });
  }
  return Buffer.concat(parts);
}
