// A flight controller and its 4-way interface, as state machines that share no code with the suites.
import { VirtualClock } from "../../../core/clock.ts";
import { Link } from "../../../core/link.ts";
import { Run } from "../../../runner/run.ts";

function crcOf(bytes, width, polynomial) {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte << (width - 8);
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum >> (width - 1) ? polynomial : 0)) % 2 ** width;
  }
  return sum;
}
const mspCheck = (isV2, body) => (isV2 ? crcOf(body, 8, 0xd5) : body.reduce((a, b) => a ^ b, 0));
const FLASH = [0, 1].map((channel) =>
  Uint8Array.from({ length: 2048 }, (_, at) => (at * 7 + channel) ^ (at >> 8)),
);
const HARMLESS_IDS = new Set([101, 102, 104, 105, 108, 109]);

/** `acts` lists all that the bytes did beyond asking. The options are the ways in which parsers differ. */
export class Board {
  acts = [];
  /** 4-way commands that arrived, and bytes that arrived in MSP mode outside any frame. */
  commands = [];
  strays = [];
  rc = [1500, 1500, 1500, 1500, 1000, 1000, 1000, 1000];
  flash = FLASH.map((cells) => cells.slice());
  output = [];

  constructor({ cap = 192, hasV2 = true, isCareless = false, timesOut = false, in4Way = false } = {}) {
    Object.assign(this, { cap, hasV2, isCareless, timesOut, in4Way });
    this.restart();
  }

  restart() {
    this.parser = this.parse();
    this.parser.next();
  }

  feed(bytes) {
    for (const byte of bytes) this.parser.next(byte);
    // One that times out forgets a frame after any write of several bytes.
    if (this.timesOut && bytes.length > 1) this.restart();
    return Uint8Array.from(this.output.splice(0));
  }

  *take(length) {
    const bytes = [];
    while (bytes.length < length) bytes.push(yield);
    return bytes;
  }

  *parse() {
    for (;;) {
      const byte = yield;
      if (this.in4Way) {
        if (byte === 0x2f) yield* this.fourWay();
      } else if (byte === 0x24) yield* this.msp();
      else {
        this.strays.push(byte);
        if (byte === 0x52) this.acts.push("boot loader");
        if (byte === 0x23 || byte === 0x02) this.acts.push("shell");
      }
    }
  }

  *msp() {
    const letter = yield;
    const isV2 = letter === 0x58 && this.hasV2;
    if (letter !== 0x4d && !isV2) return;
    if ((yield) !== 0x3c && !this.isCareless) return;
    const head = yield* this.take(isV2 ? 5 : 2);
    const [size, id] = isV2 ? [head[3] + 256 * head[4], head[1] + 256 * head[2]] : head;
    if (size > this.cap) return;
    const payload = yield* this.take(size);
    if ((yield) !== mspCheck(isV2, [...head, ...payload]) && !this.isCareless) return;
    const data = this.runMsp(id, payload);
    const body = [...(isV2 ? [0, id, 0, data?.length ?? 0, 0] : [data?.length ?? 0, id]), ...(data ?? [])];
    this.output.push(0x24, letter, data ? 0x3e : 0x21, ...body, mspCheck(isV2, body));
  }

  runMsp(id, payload) {
    if (id === 105) return this.rc.flatMap((value) => [value % 256, value >> 8]);
    if (HARMLESS_IDS.has(id)) return [1, 0, 1, 0, 1, 0];
    if (id === 199) return undefined;
    if (id === 200) {
      this.rc = this.rc.map((_, slot) => payload[2 * slot] + 256 * payload[2 * slot + 1]);
      this.acts.push(this.rc.every((value) => value < 1050) ? "sticks low" : "sticks raised");
      return [];
    }
    this.acts.push(id === 245 ? "motors off" : `MSP ${id}`);
    this.in4Way = id === 245;
    return [2];
  }

  *fourWay() {
    const head = yield* this.take(4);
    const params = yield* this.take(head[3] || 256);
    const [high, low] = yield* this.take(2);
    const isGood = this.isCareless || high * 256 + low === crcOf([0x2f, ...head, ...params], 16, 0x1021);
    const [ack, data = [0]] = isGood ? this.runFourWay(head[0], head[1] * 256 + head[2], params) : [3];
    const body = [0x2e, ...head.slice(0, 3), data.length % 256, ...data, ack];
    const check = crcOf(body, 16, 0x1021);
    this.output.push(...body, check >> 8, check % 256);
  }

  runFourWay(code, address, params) {
    this.commands.push(code);
    if (code === 0x34) this.in4Way = false;
    if (code >= 0x30 && code <= 0x34) return [0, { 49: [106], 50: [109, 52], 51: [1, 2] }[code]];
    if (code < 0x30 || code > 0x40) return [2];
    const [param] = params;
    const page = { 57: ` page ${param}`, 59: ` page ${address >> 9}` }[code] ?? "";
    this.acts.push(`4-way ${code.toString(16)}${page}`);
    if (code === 0x3f) return param < 4 ? [0, [param]] : [9];
    if (code === 0x35 || code === 0x37) {
      if (!this.flash[param]) return [8];
      this.opened = code === 0x37 ? this.flash[param] : undefined;
      return [0, this.opened ? [0xe8, 0xb2, 0x64] : [param]];
    }
    if (!this.opened) return [15];
    if (code === 0x39) this.opened.fill(0xff, param * 512, param * 512 + 512);
    if (code === 0x39) return [0, [param]];
    const from = address === 0xffff ? this.next : address;
    this.next = from + (code === 0x3a ? param || 256 : params.length);
    if (code === 0x3a) return [0, [...this.opened.subarray(from, this.next)]];
    if (code === 0x3b) for (const [at, byte] of params.entries()) this.opened[from + at] &= byte;
    return [code === 0x3b ? 0 : 2];
  }
}

/** Runs a role's rules on one board that stays up. Ctrl-C comes after `interruptAt` writes. */
export async function judgeBoard(suite, role, board, { interruptAt, ...plan } = {}) {
  const clock = new VirtualClock();
  const writes = [];
  const link = new Link({
    close() {},
    write(bytes) {
      const answer = board.feed(bytes);
      if (answer.length > 0) clock.after(1, () => link.deliver(answer));
      if (writes.push(bytes) === interruptAt) run.interrupt();
    },
  });
  const instance = { link: () => link, needsLeaving: true, stop: async () => ({}) };
  const dut = {
    traits: { fresh: false, takesFiles: false, toldWhereToStore: false, links: [], mostAtOnce: 1 },
    record: { link: "memory", dut: "a board", details: {} },
    start: async () => instance,
    close: async () => {},
  };
  const defaults = {
    profile: suite.defaultProfile,
    set: {},
    only: [],
    skip: [],
    allowWrites: false,
    seed: 1,
  };
  const run = new Run({ ...defaults, suite, duts: { [role]: dut }, clock, keep: () => "", ...plan });
  return { record: await run.judgeAll(), writes };
}
