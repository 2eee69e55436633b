import { BenchError } from "../core/verdict.ts";
import { onPath } from "./command.ts";
import { type Member, procFile } from "./process-family.ts";
import { walk } from "./tree.ts";

/** What one start of a program that is not trusted may take. */
export interface Limits {
  diskMiB: number;
  files: number;
  memoryMiB: number;
  processes: number;
}

const MEBIBYTE = 2 ** 20;
const LOOK_MS = 250;
/** Counting processes costs more than measuring a folder, so it is done less often. */
const LOOKS_PER_CENSUS = 4;

let prlimit: string | undefined;

/** The words that go before a command, so that the kernel caps each file and writes no core. */
export function limitWords({ diskMiB }: Limits): string[] {
  prlimit ??= onPath("prlimit");
  if (!prlimit) throw new BenchError("Limits on a program need prlimit: install the util-linux package.");
  return [prlimit, `--fsize=${diskMiB * MEBIBYTE}`, "--core=0", "--"];
}

/** The limit that a folder's content is past, if any. */
export function diskExcess(folder: string, { diskMiB, files }: Limits, ignored?: string): string | undefined {
  let [bytes, entries] = [0, 0];
  for (const { status } of walk(folder, ignored)) {
    bytes += status.size;
    if (bytes >= diskMiB * MEBIBYTE) return `${diskMiB} MiB of disk`;
    if (++entries > files) return `${files} files`;
  }
  return undefined;
}

function processExcess(members: readonly Member[], { memoryMiB, processes }: Limits): string | undefined {
  if (members.length > processes) return `${processes} processes`;
  const kibibytes = members.map(({ pid }) =>
    Number(/RssAnon:\s*(\d+)/.exec(procFile(`${pid}/status`))?.[1] ?? 0),
  );
  return kibibytes.reduce((sum, each) => sum + each, 0) > memoryMiB * 1024
    ? `${memoryMiB} MiB of memory`
    : undefined;
}

/** Calls `exceeded` once a program is past a limit. The returned function ends the watch, with a last look. */
export function watchLimits(
  limits: Limits,
  folder: string,
  members: (lagMs: number) => Member[],
  exceeded: (limit: string) => void,
): () => void {
  const onDisk = () => {
    try {
      return diskExcess(folder, limits);
    } catch {
      // The program changes the folder while we look.
      return undefined;
    }
  };
  const look = (round: number) => {
    const began = performance.now();
    const limit =
      onDisk() ?? (round % LOOKS_PER_CENSUS ? undefined : processExcess(members(LOOK_MS), limits));
    if (limit) exceeded(limit);
    // A large folder is looked at less often.
    else
      timer = setTimeout(look, Math.min(2000, LOOK_MS + 10 * (performance.now() - began)), round + 1).unref();
  };
  let timer = setTimeout(look, LOOK_MS, 1).unref();
  return () => {
    clearTimeout(timer);
    const limit = onDisk();
    if (limit) exceeded(limit);
  };
}
