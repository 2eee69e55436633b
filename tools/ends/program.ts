import { tmpdir } from "node:os";
import { realClock, sleep } from "../../core/clock.ts";
import type { Exit } from "../../core/dut.ts";
import type { Link } from "../../core/link.ts";
import { quoted } from "../../core/text.ts";
import { UsageError } from "../../core/usage.ts";
import { Child } from "../../drivers/child.ts";
import { anchorWords, fillWords, locateProgram, placeholdersIn, splitWords } from "../../drivers/command.ts";
import { linkKinds, MAIN_LINK, type ProgramLink, programLink } from "../../drivers/program-links.ts";
import { anyOf } from "../../drivers/time-limit.ts";
import type { End } from "./end.ts";

const LAST_BYTES_MS = 100;
const MOST_LOOKS = 50;

/** A pty, or a pipe that a child of the program holds, stays open after the program has gone. */
async function finishAfterLastBytes(link: Link, prepared: ProgramLink, exit: Exit): Promise<void> {
  for (let looks = 0; looks < MOST_LOOKS && !link.end; looks++) {
    const before = link.bytesReceived;
    prepared.readRest?.();
    await sleep(realClock, LAST_BYTES_MS);
    if (link.bytesReceived === before) break;
  }
  link.finish(exit.description);
}

/** Unlike a DUT, the program runs in the user's own folder, and only once. */
export async function programEnd(command: string): Promise<End> {
  const [file] = placeholdersIn(command).filter((name) => name === "in" || name === "out");
  if (file)
    throw new UsageError(`the program runs in this folder, so name the file in the place of {${file}}.`);
  const [program = "", ...words] = anchorWords(splitWords(command), process.cwd());
  const kinds = linkKinds({ exec: command });
  if (kinds.size > 1) throw new UsageError(`${quoted(command)} asks for more than one link.`);
  const kind = kinds.get(MAIN_LINK) ?? "stdio";
  const path = locateProgram(program);
  const prepared = await programLink({}, MAIN_LINK, kind, tmpdir());
  const argv = [path, ...fillWords(words, prepared.placeholders)];
  const child = await Child.start({ argv, cwd: process.cwd(), stdoutIsLink: kind === "stdio" }).catch(
    (error) => {
      prepared.close();
      throw error;
    },
  );
  const exited = new AbortController();
  void child.exit.then(() => exited.abort());
  let link: Link | undefined;
  return {
    name: command,
    exit: child.exit,
    async connect(signal) {
      if (link) return link;
      const connected = await prepared.connect(child, anyOf(signal, exited.signal));
      void child.exit.then((exit) => finishAfterLastBytes(connected, prepared, exit));
      link = connected;
      return link;
    },
    async close() {
      await link?.close();
      prepared.close();
      return (await child.stop()).output;
    },
  };
}
