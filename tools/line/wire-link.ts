import type { Codec, Frame } from "../../core/frame.ts";
import { Link } from "../../core/link.ts";
import { serve } from "../../core/serve.ts";
import { Violation } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import { undecoded } from "./line.ts";

/** Passes bytes on as they come: it is the line that decodes them. */
export const UNDECODED: Codec<Frame> = { scan: undecoded };

/** A session's wire as a link, so that its guard and its limits hold for the line too. It ends with the wire. */
export function linkOver(wire: Wire<Frame>): Link {
  const broke = (error: unknown) =>
    link.finish(error instanceof Violation ? error.finding.observed : (error as Error));
  const link: Link = new Link({ write: (bytes) => wire.send(undecoded(bytes)).catch(broke), close() {} });
  serve(wire, ({ bytes }) => link.deliver(bytes))
    .then(() => wire.closed && link.finish(wire.closed))
    .catch(broke);
  return link;
}
