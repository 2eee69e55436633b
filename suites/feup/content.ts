import { concat } from "../../core/bytes.ts";
import { type LinkFrame, parity } from "./codec.ts";
import { BCC2_FORMS, type Dialect } from "./dialect.ts";
import { type DataPacket, readData } from "./packets.ts";

/** A frame's packet, also where a BCC2 that is the flag was not stuffed and so closed the frame. */
export function packetOf({ data = new Uint8Array(0), bcc2 }: LinkFrame, dialect: Dialect): Uint8Array {
  if (bcc2 === undefined || bcc2 === BCC2_FORMS[dialect.bcc2].of(data, dialect)) return data;
  return (parity(data) ^ bcc2) === dialect.flag ? concat(data, [bcc2]) : data;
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
