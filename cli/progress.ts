import { INTERRUPTED, type Result } from "../core/record.ts";
import { shorten } from "../core/text.ts";
import { painter, resultLine } from "../reports/terminal.ts";

const { stdout, env } = process;

export const isLive = Boolean(stdout.isTTY) && env.TERM !== "dumb" && !env.CI;
export const paint = painter(
  !env.NO_COLOR && (isLive || Boolean(env.FORCE_COLOR && env.FORCE_COLOR !== "0")),
);

/** One line at the bottom of a terminal that is redrawn; in a log it is left out. */
export class StatusLine {
  private readonly timer = isLive ? setInterval(() => this.draw(), 250).unref() : undefined;

  constructor(private readonly text: () => string) {}

  /** Prints a line that stays. */
  print(line: string): void {
    stdout.write(`${isLive ? "\r\x1b[K" : ""}${line}\n`);
    this.draw();
  }

  end(): void {
    clearInterval(this.timer);
    if (isLive) stdout.write("\r\x1b[K");
  }

  private draw(): void {
    if (isLive) stdout.write(`\r\x1b[K${paint("dim", shorten(this.text(), (stdout.columns || 80) - 1))}`);
  }
}

/** A line per verdict as it comes, and on a terminal what is still awaited. */
export class Progress {
  private readonly began = Date.now();
  private readonly pending: Set<string>;
  private readonly status = new StatusLine(() => {
    const names = [...this.pending].map((id) => id.split(".").at(-1)).join(", ");
    const elapsed = Math.round((Date.now() - this.began) / 1000);
    return `${this.ids.length - this.pending.size}/${this.ids.length} rules, ${elapsed} s; waiting for ${names}`;
  });

  constructor(private readonly ids: readonly string[]) {
    this.pending = new Set(ids);
  }

  show(result: Result): void {
    this.pending.delete(result.id);
    // Rules that were never tried would drown the others; the summary counts them.
    if (result.attempts > 0 && result.message !== INTERRUPTED.message)
      this.status.print(resultLine(result, paint));
  }

  end(): void {
    this.status.end();
  }
}
