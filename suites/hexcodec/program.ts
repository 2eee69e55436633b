import type { Frame } from "../../core/frame.ts";
import type { Wire } from "../../core/wire.ts";
import { print, readLine } from "../exercise/program.ts";
import { ASKS_CHOICE, ASKS_TEXT, CHOICES, decode, encode } from "./codec.ts";

/** The reference role. */
export class Program {
  constructor(protected readonly wire: Wire<Frame>) {}

  async run(): Promise<void> {
    await this.print(ASKS_CHOICE);
    const choice = await readLine(this.wire);
    await this.print(ASKS_TEXT);
    const line = (await readLine(this.wire)) ?? "";
    await this.print(`${choice?.trim() === CHOICES.encode ? this.encode(line) : this.decode(line)}\n`);
  }

  protected encode(text: string): string {
    return encode(text);
  }

  protected decode(hex: string): string {
    return decode(hex);
  }

  protected print(text: string): Promise<void> {
    return print(this.wire, text);
  }
}
