import { showBytes } from "../core/bytes.ts";
import type { Frame } from "../core/frame.ts";
import { printable, shorten } from "../core/text.ts";
import { paint } from "./progress.ts";

/** One frame of live traffic, `ms` after the start. */
export function trafficLine(ms: number, direction: string, { label, bytes, fault, problem }: Frame): string {
  const remarks = [fault && paint("warn", fault), problem && paint("fail", printable(problem))].filter(
    Boolean,
  );
  const hex = paint("dim", showBytes(bytes, 9).padEnd(remarks.length > 0 ? 28 : 0));
  const name = shorten(printable(label), 20).padEnd(20);
  return [`${(ms / 1000).toFixed(3).padStart(8)} s`, direction, name, hex, ...remarks].join("  ");
}
