import { concat } from "./bytes.ts";

/** The sending half of a link, and what is known about it. Drivers supply it. */
export interface Transport {
  /** Settles once the bytes are handed on; bytes for a closed link are dropped. */
  write(bytes: Uint8Array): Promise<void> | void;
  close(): Promise<void> | void;
  /** Ends our direction alone, as end of input. */
  endInput?(): void;
  /** Puts one framing error on the line, which a UART reads as a 00 byte. */
  lineError?(): Promise<void>;
  setModemLine?(line: "dtr" | "rts", on: boolean): Promise<void>;
  /** Whether the link itself may have dropped the last bytes that the other side wrote. */
  mayHaveLostOutput?(): boolean;
  /** The time that one byte takes; absent where the link has no speed of its own. */
  readonly msPerByte?: number;
}

export interface Listener {
  data(bytes: Uint8Array): void;
  ended(): void;
  lineError?(): void;
}

const MOST_HELD_BYTES = 64 * 1024;

/** A byte stream to the other side. It has one listener at a time, and holds what arrives between two. */
export class Link {
  /** Why nothing more will arrive: the other side's doing as a text, or the bench's as an error. */
  end: string | Error | undefined;
  bytesReceived = 0;
  private listener: Listener | undefined;
  private held: Uint8Array = new Uint8Array(0);

  constructor(readonly transport: Transport) {}

  /** Takes over from any earlier listener; the returned function lets go. */
  listen(listener: Listener): () => void {
    this.listener = listener;
    const held = this.takeHeld();
    if (held.length > 0) listener.data(held);
    if (this.end) listener.ended();
    return () => {
      if (this.listener === listener) this.listener = undefined;
    };
  }

  takeHeld(): Uint8Array {
    const held = this.held;
    this.held = new Uint8Array(0);
    return held;
  }

  /** Gives back bytes that were heard but are meant for the next listener. */
  unread(bytes: Uint8Array): void {
    this.held = concat(bytes, this.held).subarray(-MOST_HELD_BYTES);
  }

  deliver(bytes: Uint8Array): void {
    if (this.end) return;
    this.bytesReceived += bytes.length;
    if (this.listener) this.listener.data(bytes);
    else this.held = concat(this.held, bytes).subarray(-MOST_HELD_BYTES);
  }

  deliverLineError(): void {
    this.listener?.lineError?.();
    this.deliver(Uint8Array.of(0));
  }

  finish(end: string | Error): void {
    if (this.end) return;
    this.end = end;
    this.listener?.ended();
  }

  async close(): Promise<void> {
    this.finish("linkproof closed the link");
    await this.transport.close();
  }
}
