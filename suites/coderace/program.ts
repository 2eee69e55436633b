import { fromHex } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import type { Wire } from "../../core/wire.ts";
import { print, readLine } from "../exercise/program.ts";
import { decodePacket, hasLength, hasMarkers, type Report } from "./codec.ts";

/** The reference role. */
export class Program {
  constructor(protected readonly wire: Wire<Frame>) {}

  async run(): Promise<void> {
    const bytes = this.bytesOf((await readLine(this.wire)) ?? "");
    const report = decodePacket(bytes);
    const isSound = report && this.isSound(report, bytes.length);
    await print(this.wire, `${isSound ? this.show(report) : "invalid packet"}\n`);
  }

  protected bytesOf(line: string): Uint8Array {
    return fromHex(line);
  }

  protected isSound(report: Report, length: number): boolean {
    return hasMarkers(report) && hasLength(report, length);
  }

  protected show(report: Report): string {
    return JSON.stringify(report);
  }
}
