import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { splitWords } from "../../drivers/command.ts";
import { LOOPBACK, parseAddress } from "../../drivers/tcp.ts";
import type { End } from "./end.ts";
import { endpointEnd } from "./endpoint.ts";
import { programEnd } from "./program.ts";
import { ptyEnd } from "./terminal.ts";

const FORMS = "pty, pty:PATH, serial:PATH, connect:HOST:PORT, listen:[HOST:]PORT or exec:COMMAND";

/** Checks an end as typed, and gives the function that makes it. */
export function parseEnd(text: string, baud: number): () => Promise<End> {
  const [, kind, rest = ""] = /^(\w+)(?::(.*))?$/s.exec(text) ?? [];
  if (kind === "pty") return async () => ptyEnd(rest || undefined);
  if (kind === "exec" && splitWords(rest)) return () => programEnd(rest);
  if (kind === "serial" && rest) return () => endpointEnd({ serial: rest }, baud);
  if (kind === "connect" && parseAddress(rest)) return () => endpointEnd({ connect: rest }, baud);
  if (kind === "listen" && parseAddress(rest, LOOPBACK)) return () => endpointEnd({ listen: rest }, baud);
  throw new UsageError(`${quoted(text)} is not an end. Give ${FORMS}.`);
}
