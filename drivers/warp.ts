import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { BenchError } from "../core/verdict.ts";
import { onPath } from "./command.ts";
import { requireLinux } from "./libc.ts";
import { type Member, procFile, threadsOf } from "./process-family.ts";
import { temporaryFolder } from "./workspace.ts";

const LIBRARY = "linkproof-warp.so";
const C_LIBRARY = /\/(libc|libpthread|librt|ld-musl[\w-]*)[.-][^/]*$/;

let libraryFolder: string | undefined;

/** The folder of the library that speeds a program's timers up, which is compiled at first use. */
export function warpFolder(): string {
  if (libraryFolder) return libraryFolder;
  requireLinux("--warp");
  const compiler = ["cc", "gcc", "clang"].find(onPath);
  if (!compiler) throw new BenchError("there is no C compiler (cc, gcc or clang) to build its library with.");
  const source = join(
    dirname(createRequire(import.meta.url).resolve("linkproof/package.json")),
    "native/warp.c",
  );
  const folder = temporaryFolder();
  const flags = ["-shared", "-fPIC", "-w", "-U_FORTIFY_SOURCE", "-fno-delete-null-pointer-checks"];
  const built = spawnSync(compiler, [...flags, "-o", join(folder.path, LIBRARY), source, "-ldl"], {
    encoding: "utf8",
  });
  if (built.status !== 0) {
    throw new BenchError(
      `${compiler} cannot build its library: ${/.*error.*/.exec(built.stderr)?.[0] ?? built.error}.`,
    );
  }
  libraryFolder = folder.path;
  return libraryFolder;
}

/** The words that go before a command whose clocks are to run `speed` times faster from now on. */
export function warpWords(speed: number): string[] {
  const before = (ours: string, name: string) =>
    `${name}=${[ours, process.env[name]].filter(Boolean).join(":")}`;
  return [
    "/usr/bin/env",
    // LD_PRELOAD cannot hold a path with a space in it.
    before(warpFolder(), "LD_LIBRARY_PATH"),
    before(LIBRARY, "LD_PRELOAD"),
    before("verify_asan_link_order=0", "ASAN_OPTIONS"),
    `LINKPROOF_WARP=${speed}`,
    `LINKPROOF_WARP_ORIGIN=${process.hrtime.bigint()}`,
  ];
}

/** Why the library cannot reach the timers of a running process, if that shows. */
export function warpObstacle({ pid, name }: Member): string | undefined {
  if (!procFile(`${pid}/environ`).includes("LINKPROOF_WARP=")) return undefined;
  const maps = procFile(`${pid}/maps`).split("\n").filter(Boolean);
  if (maps.length > 0 && !maps.some((line) => line.endsWith(LIBRARY))) {
    return `${name} does not load the library; it may be linked statically.`;
  }
  const isInCLibrary = (address: number) =>
    maps.some((line) => {
      const [from = 0, to = 0] = line.split(/[- ]/, 2).map((hex) => Number.parseInt(hex, 16));
      return address >= from && address < to && C_LIBRARY.test(line);
    });
  // A blocked thread's last field is the address from which it called the kernel.
  const callers = threadsOf(pid).flatMap(
    (thread) => /^\d+ .* (0x\w+)$/m.exec(procFile(`${thread}/syscall`))?.[1] ?? [],
  );
  const bypasses =
    maps.length > 0 && callers.some((address) => Number(address) > 0 && !isInCLibrary(Number(address)));
  return bypasses ? `${name} calls the kernel without the C library, as Go programs do.` : undefined;
}
