import { concat } from "../../core/bytes.ts";
import { bcc2Of } from "./bcc2.ts";
import { type LinkFrame, parity } from "./codec.ts";
import type { Dialect } from "./dialect.ts";
import { type DataPacket, readData } from "./packets.ts";

/** Whether BCC2 was the flag and was not stuffed, so that it closed the frame. */
export function hasBareFlag({ data, bcc2 }: LinkFrame, dialect: Dialect): boolean {
  if (!data || bcc2 === undefined || bcc2 === bcc2Of(data, dialect)) return false;
  return (parity(data) ^ bcc2) === dialect.flag;
}

/** A frame's packet. Before a bare flag, what was read as BCC2 is its last byte. */
export function packetOf(frame: LinkFrame, dialect: Dialect): Uint8Array {
  const { data = new Uint8Array(0), bcc2 = 0 } = frame;
  return hasBareFlag(frame, dialect) ? concat(data, [bcc2]) : data;
}

/** The file's bytes in each data packet among `packets`, which hold one frame's data each. */
export function piecesOf(packets: readonly Uint8Array[], dialect: Dialect): DataPacket[] {
  const pieces: DataPacket[] = [];
  for (const packet of packets) {
    const open = pieces.at(-1);
    if (dialect.spansFrames && open && open.content.length < open.length)
      open.content = concat(open.content, packet);
    else if (packet[0] === dialect.packets.data)
      pieces.push(readData(packet, dialect.packets, dialect.lowByteFirst));
  }
  return pieces;
}

export const contentOf = (pieces: readonly DataPacket[], { padded }: Dialect): Uint8Array =>
  Buffer.concat(pieces.map(({ content, length }) => (padded ? content.subarray(0, length) : content)));
