import { closeSync, openSync, writeSync } from "node:fs";
import { messageOf } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { BenchError } from "../../core/verdict.ts";
import { PcapngWriter } from "../../reports/pcapng.ts";
import type { Parcel } from "../line/line.ts";

/** A pcapng file that grows frame by frame. A full disk ends the recording, and `close` then says so. */
export class Capture {
  private readonly descriptor: number;
  private readonly writer: PcapngWriter;
  private failure: unknown;

  constructor(
    private readonly path: string,
    about: string,
  ) {
    try {
      this.descriptor = openSync(path, "w");
    } catch (error) {
      throw new UsageError(`cannot record to ${path}: ${messageOf(error)}.`);
    }
    this.writer = new PcapngWriter((bytes) => this.write(bytes), [about]);
  }

  /** A lost frame is a remark, so that the file holds the bytes that arrived. */
  frame(direction: "in" | "out", { label, bytes, lost, fault, problem }: Parcel): void {
    this.writer.packet({
      time: performance.timeOrigin + performance.now(),
      direction: lost ? undefined : direction,
      bytes: lost ? new Uint8Array(0) : bytes,
      comments: [label, fault && `fault: ${fault}`, problem && `problem: ${problem}`],
    });
  }

  close(): void {
    closeSync(this.descriptor);
    if (this.failure)
      throw new BenchError(`The recording in ${this.path} stops short: ${messageOf(this.failure)}.`);
  }

  private write(bytes: Uint8Array): void {
    try {
      for (let done = 0; done < bytes.length && !this.failure; )
        done += writeSync(this.descriptor, bytes, done);
    } catch (error) {
      this.failure = error;
    }
  }
}
