const PLAIN = "abcdefghijklmnopqrstuvwxyz0123456789";

/** A seeded generator. Its stream depends on its keys alone, so the order of rules cannot change it. */
export class Random {
  private state = 0x811c9dc5;

  constructor(...keys: (string | number)[]) {
    for (const letter of keys.join("/"))
      this.state = Math.imul(this.state ^ letter.charCodeAt(0), 0x01000193);
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  }

  /** Both ends included. */
  integer(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  pick<T>(choices: ArrayLike<T>): T {
    const choice = choices[this.integer(0, choices.length - 1)];
    if (choice === undefined) throw new RangeError("nothing to pick from");
    return choice;
  }

  shuffle<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.fraction() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(length).map(() => this.integer(0, 255));
  }

  /** Lower-case letters and digits: a payload that no protocol treats specially. */
  plain(length: number): Uint8Array {
    const bytes = Buffer.allocUnsafe(length);
    for (let at = 0; at < length; at++) bytes[at] = PLAIN.charCodeAt(this.fraction() * PLAIN.length);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  }

  /** Draws until a value is `suitable`. */
  until<T>(draw: () => T, suitable: (value: T) => boolean): T {
    for (let tries = 0; tries < 100_000; tries++) {
      const value = draw();
      if (suitable(value)) return value;
    }
    throw new RangeError("no suitable random value turned up");
  }
}
