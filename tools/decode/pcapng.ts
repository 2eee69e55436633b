import { view } from "../../core/bytes.ts";
import { type Codec, Decoder, type Frame, junk } from "../../core/frame.ts";
import { UsageError } from "../../core/usage.ts";

const BLOCK = { section: 0x0a0d0d0a, interface: 1, simplePacket: 3, packet: 6 };
const OPTION = { comment: 1, interfaceName: 2, packetFlags: 2, timeResolution: 9 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The link types that are reserved for private use; ours is the first. */
const PRIVATE_TYPES = { first: 147, last: 162 };
const LEAST_BLOCK = 12;
const LONGEST_BLOCK = 16 * 1024 * 1024;
const MOST_INTERFACES = 256;

export interface CapturedPacket {
  /** Milliseconds since 1970. */
  time?: number;
  direction?: "in" | "out";
  link: string;
  bytes: Uint8Array;
  comments: string[];
}

export const isPcapng = (start: Uint8Array): boolean =>
  start.length >= LEAST_BLOCK &&
  view(start).readUInt32LE(0) === BLOCK.section &&
  [view(start).readUInt32LE(8), view(start).readUInt32BE(8)].includes(BYTE_ORDER_MAGIC);

const aligned = (length: number) => (length + 3) & ~3;

/** Reads a capture block by block, in either byte order. */
export class PcapngReader {
  private isLittle = true;
  private offset = 0;
  private interfaces: { name: string; msPerTick: number }[] = [];
  private readonly blocks: Codec<Frame> = { longest: LONGEST_BLOCK, scan: (bytes) => this.scan(view(bytes)) };
  private readonly decoder = new Decoder(this.blocks);

  constructor(private readonly name: string) {}

  *push(bytes: Uint8Array): Generator<CapturedPacket> {
    for (const block of this.decoder.push(bytes)) {
      const packet = this.read(view(block.bytes));
      this.offset += block.bytes.length;
      if (packet) yield packet;
    }
  }

  end(): void {
    if (this.decoder.pending > 0) this.refuse("the file ends in the middle of a block");
  }

  private scan(bytes: Buffer): Frame | undefined {
    if (bytes.length < LEAST_BLOCK) return undefined;
    if (isPcapng(bytes)) this.isLittle = bytes.readUInt32LE(8) === BYTE_ORDER_MAGIC;
    else if (this.offset === 0) this.refuse("this is no pcapng file");
    const length = this.word(bytes, 4);
    if (length < LEAST_BLOCK || length > LONGEST_BLOCK || length % 4 !== 0)
      this.refuse(`a block cannot be ${length} bytes long`);
    if (bytes.length < length) return undefined;
    if (this.word(bytes, length - 4) !== length) this.refuse("the two lengths of a block differ");
    return junk(bytes.subarray(0, length));
  }

  private read(block: Buffer): CapturedPacket | undefined {
    const type = this.word(block, 0);
    const body = block.subarray(8, -4);
    if (type === BLOCK.section) this.interfaces = [];
    if (type === BLOCK.interface) this.addInterface(body);
    if (type === BLOCK.simplePacket)
      return {
        link: this.interfaceAt(0).name,
        bytes: body.subarray(4, 4 + this.word(body, 0)),
        comments: [],
      };
    if (type !== BLOCK.packet) return undefined;
    const { name, msPerTick } = this.interfaceAt(this.word(body, 0));
    const length = this.word(body, 12);
    if (20 + length > body.length) this.refuse("a packet is longer than its block");
    const options = this.options(body.subarray(20 + aligned(length)));
    const [flags] = options(OPTION.packetFlags);
    const comments = options(OPTION.comment).map(String);
    const whole = this.word(body, 16);
    return {
      time: (this.word(body, 4) * 2 ** 32 + this.word(body, 8)) * msPerTick,
      direction: flags && ([undefined, "in", "out"] as const)[this.word(flags, 0) & 3],
      link: name,
      bytes: body.subarray(20, 20 + length),
      comments: whole > length ? [...comments, `only ${length} of its ${whole} bytes were kept`] : comments,
    };
  }

  private addInterface(body: Buffer): void {
    const type = this.half(body, 0);
    if (type < PRIVATE_TYPES.first || type > PRIVATE_TYPES.last)
      this.refuse(`its link type is ${type}, and only bare bytes (${PRIVATE_TYPES.first}) can be decoded`);
    if (this.interfaces.length >= MOST_INTERFACES) this.refuse(`it has over ${MOST_INTERFACES} interfaces`);
    const options = this.options(body.subarray(8));
    const resolution = options(OPTION.timeResolution)[0]?.[0] ?? 6;
    this.interfaces.push({
      name: options(OPTION.interfaceName)[0]?.toString() ?? "main",
      msPerTick: 1000 / (resolution & 0x80 ? 2 : 10) ** (resolution & 0x7f),
    });
  }

  private interfaceAt(index: number) {
    return this.interfaces[index] ?? this.refuse(`a packet names interface ${index}, which is not described`);
  }

  /** Gives a function from an option's code to its values. */
  private options(bytes: Buffer): (code: number) => Buffer[] {
    const found: { code: number; value: Buffer }[] = [];
    for (let at = 0; at + 4 <= bytes.length; at += 4 + aligned(this.half(bytes, at + 2))) {
      const code = this.half(bytes, at);
      if (code === 0) break;
      found.push({ code, value: bytes.subarray(at + 4, at + 4 + this.half(bytes, at + 2)) });
    }
    return (code) => found.filter((option) => option.code === code).map(({ value }) => value);
  }

  private word(bytes: Buffer, at: number, size = 4): number {
    if (at + size > bytes.length) this.refuse("a block is too short for its fields");
    return this.isLittle ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }

  private half(bytes: Buffer, at: number): number {
    return this.word(bytes, at, 2);
  }

  private refuse(problem: string): never {
    throw new UsageError(`${this.name}, at byte ${this.offset}: ${problem}.`);
  }
}
