import type { Readable } from "node:stream";

const KEPT_BYTES = 16 * 1024;
const FLOOD_BYTES = 8 * 1024 * 1024;

/** The end of what a program prints, however much that is. */
export class OutputLog {
  private kept = Buffer.alloc(0);
  private size = 0;

  constructor(streams: readonly Readable[]) {
    for (const stream of streams)
      stream.on("error", () => {}).on("data", (bytes) => this.take(bytes, stream));
  }

  get text(): string {
    return this.kept.toString();
  }

  get isFlooded(): boolean {
    return this.size > FLOOD_BYTES;
  }

  private take(bytes: Buffer, stream: Readable): void {
    this.size += bytes.length;
    this.kept = Buffer.concat([this.kept, bytes.subarray(-KEPT_BYTES)]).subarray(-KEPT_BYTES);
    if (!this.isFlooded) return;
    // Reading a flood at full speed would take the processor from the other rules.
    stream.pause();
    setTimeout(() => stream.resume(), 5);
  }
}
