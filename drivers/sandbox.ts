import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { quoted } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { onPath } from "./command.ts";
import { requireLinux } from "./libc.ts";
import { SYSTEM_FOLDERS } from "./sandbox-folders.ts";

export interface Confinement {
  /** The whole sandbox; without it, only /dev is private. */
  sandbox: boolean;
  /** Our ptys, by the paths under which the program is to find them. */
  ptys: Readonly<Record<string, string>>;
  readable: readonly string[];
  writable: readonly string[];
}

const PASSED_VARIABLES = /^(PATH|LANG|LANGUAGE|LC_\w+|TZ|TERM|JAVA_HOME|PYENV_\w+)$/;

function systemMounts(): string[] {
  return SYSTEM_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
    lstatSync(folder).isSymbolicLink()
      ? ["--symlink", readlinkSync(folder), folder]
      : ["--ro-bind", folder, folder],
  );
}

/** The Bubblewrap words that go before a command. A private /dev hides every real serial port. */
export function bubblewrap({ sandbox, ptys, readable, writable }: Confinement): string[] {
  const devices = Object.entries(ptys).flatMap(([seenAs, path]) => ["--dev-bind", path, seenAs]);
  if (!sandbox)
    return ["bwrap", "--die-with-parent", "--dev-bind", "/", "/", "--dev", "/dev", ...devices, "--"];
  const secrets = Object.keys(process.env).filter((name) => !PASSED_VARIABLES.test(name));
  return [
    ...["bwrap", "--die-with-parent", "--unshare-all", "--cap-drop", "ALL"],
    ...secrets.flatMap((name) => ["--unsetenv", name]),
    ...["--setenv", "HOME", "/tmp"],
    ...systemMounts(),
    ...[
      "--proc",
      "/proc",
      "--dev",
      "/dev",
      ...devices,
      "--size",
      String(64 * 1024 * 1024),
      "--tmpfs",
      "/tmp",
    ],
    ...readable.flatMap((path) => ["--ro-bind", path, path]),
    ...writable.flatMap((path) => ["--bind", path, path]),
    ...["--remount-ro", "/", "--"],
  ];
}

/** Bubblewrap's complaint, if that is all that a program which exited with 1 printed: the program never ran. */
export function bubblewrapTrouble(output = ""): BenchError | undefined {
  const [, why] = /^bwrap: (.*)\n?$/.exec(output) ?? [];
  return why ? new BenchError(`Bubblewrap could not start the program: ${quoted(why, 200)}.`) : undefined;
}

const proven = new Set<boolean>();

/** Throws unless Bubblewrap really works here, since what asks for it must never run without it. */
export function requireBubblewrap(feature: string, sandbox: boolean): void {
  if (proven.has(sandbox)) return;
  requireLinux(feature);
  if (!onPath("bwrap")) throw new BenchError(`${feature} needs Bubblewrap: install the bubblewrap package.`);
  const [, ...words] = bubblewrap({ sandbox, ptys: {}, readable: [], writable: [] });
  const trial = spawnSync("bwrap", [...words, "/bin/sh", "-c", ":"], {
    cwd: "/",
    encoding: "utf8",
    timeout: 20_000,
  });
  if (trial.status !== 0) {
    const why = trial.stderr?.trim() || trial.error?.message;
    if (why?.includes("Unknown option"))
      throw new BenchError(`${feature} needs a newer Bubblewrap (${why}).`);
    throw new BenchError(
      `${feature} needs Bubblewrap, which cannot make its namespaces here (${why}). Allow unprivileged user namespaces; in Docker, that takes --security-opt seccomp=unconfined or --privileged.`,
    );
  }
  proven.add(sandbox);
}
