import type { Codec, Fields } from "../../core/frame.ts";
import { unpackChannels } from "./channels.ts";
import { type CrsfFrame, crsfCodec, is, TYPE } from "./codec.ts";
import { commandOf, contentOf, type Edition } from "./editions.ts";
import { unpack } from "./layout.ts";

function fieldsOf(frame: CrsfFrame, edition: Edition): Fields | undefined {
  const content = contentOf(edition, frame);
  if (!content) return undefined;
  const { values, missing } = unpack(content.layout, content.bytes);
  if (frame.type === TYPE.channels)
    return missing ? undefined : { ticks: unpackChannels(frame.payload).join(" ") };
  const command = frame.type === TYPE.command && commandOf(edition, frame.payload);
  const named = Object.entries(values).filter(([name]) => !name.startsWith("byte "));
  return { ...Object.fromEntries(named), ...(command && { command: command.name }) };
}

/** The codec, with each good frame's fields as the edition names them. */
export const describingCodec = (edition: Edition): Codec<CrsfFrame> => ({
  ...crsfCodec,
  scan(bytes, ended) {
    const frame = crsfCodec.scan(bytes, ended);
    return frame && is()(frame) ? { ...frame, fields: fieldsOf(frame, edition) } : frame;
  },
});
