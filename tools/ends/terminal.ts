import { lstatSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { isatty } from "node:tty";
import { messageOf } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { atLatestOnExit } from "../../drivers/leftovers.ts";
import { libc, TERMIOS_BYTES } from "../../drivers/libc.ts";
import { ownStdioLink } from "../../drivers/own-stdio.ts";
import { Pty } from "../../drivers/pty.ts";
import type { End } from "./end.ts";

const TCSADRAIN = 1;

/** A link that a killed linkproof left behind: its pty is gone, or is now our own. */
function isStale(alias: string, pty: string): boolean {
  if (!lstatSync(alias, { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  const target = readlinkSync(alias);
  return target === pty || (target.startsWith("/dev/pts/") && !lstatSync(target, { throwIfNoEntry: false }));
}

/** A new pty, which with `alias` is also found under that path. */
export function ptyEnd(alias?: string): End {
  const pty = new Pty();
  try {
    if (alias && isStale(alias, pty.path)) rmSync(alias);
    if (alias) symlinkSync(pty.path, alias);
  } catch (error) {
    pty.close();
    const exists = lstatSync(alias ?? "", { throwIfNoEntry: false });
    throw new UsageError(
      `cannot put a pty at ${alias}: ${exists ? "something is there already" : messageOf(error)}.`,
    );
  }
  const unlink = atLatestOnExit(() => alias && rmSync(alias, { force: true }));
  return {
    name: alias ? `${alias} (${pty.path})` : pty.path,
    connect: async () => pty.link,
    async close() {
      unlink();
      await pty.link.close();
      return undefined;
    },
  };
}

/** Makes our terminal raw in both directions, which Node's own raw mode does not; gives what undoes it. */
function rawTerminal(): () => void {
  const mode = Buffer.alloc(TERMIOS_BYTES);
  libc().tcgetattr(0, mode);
  const raw = Buffer.from(mode);
  libc().cfmakeraw(raw);
  libc().tcsetattr(0, 0, raw);
  return atLatestOnExit(() => isatty(0) && libc().tcsetattr(0, TCSADRAIN, mode));
}

export function stdioEnd(): End {
  const restore = isatty(0) && process.platform === "linux" ? rawTerminal() : undefined;
  const { link, release } = ownStdioLink();
  return {
    name: "stdin and stdout",
    connect: async () => link,
    async close() {
      restore?.();
      release();
      return undefined;
    },
  };
}
