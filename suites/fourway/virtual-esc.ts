import { concat } from "../../core/bytes.ts";
import { has, MODES, type Mode, pageSizeOf } from "./esc.ts";

/** The last byte is a boot loader's character, or for C2 the state of its lines. */
const IDENTITY: Readonly<Record<Mode, readonly [number, number, number]>> = {
  c2: [0x0a, 0x01, 0x03],
  silabs: [0xe8, 0xb2, 0x64],
  atmel: [0x93, 0x07, 0x64],
  simonk: [0x93, 0x07, 0x00],
  arm: [0x1f, 0x06, 0x64],
};

/** An ESC that exists only in memory, blank at first. */
export class VirtualEsc {
  private flashCells: Uint8Array | undefined;
  readonly eeprom = new Uint8Array(512).fill(0xff);
  private next = 0;

  constructor(readonly mode: Mode) {}

  /** Made on first use, as most ESCs are never opened. */
  get flash(): Uint8Array {
    this.flashCells ??= new Uint8Array(0x10000).fill(0xff);
    return this.flashCells;
  }

  identity(isCurrent: boolean): Uint8Array {
    const [high, low, last] = IDENTITY[this.mode];
    return concat(isCurrent ? [low, high, last, MODES.indexOf(this.mode)] : [high, low, last]);
  }

  /** The cells that an access reaches, or undefined past the end. FFFF goes on from the last access. */
  cells(memory: Uint8Array, address: number, size: number): Uint8Array | undefined {
    const from = address === 0xffff && has(this.mode, "address FFFF") ? this.next : address;
    this.next = from + size;
    return this.next <= memory.length ? memory.subarray(from, this.next) : undefined;
  }

  /** Flash that has pages to erase can only lose bits by a write. */
  program(cells: Uint8Array, data: Uint8Array): void {
    cells.set(has(this.mode, "PageErase") ? data.map((byte, at) => byte & (cells[at] ?? 0)) : data);
  }

  /** Returns the page's address. */
  erase(page: number): number {
    const size = pageSizeOf(this.mode);
    this.flash.fill(0xff, page * size, (page + 1) * size);
    return page * size;
  }
}
