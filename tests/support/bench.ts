import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";

export const eventually = (holds) => vi.waitUntil(holds, { timeout: 200_000, interval: 20 });

/** Waits for a TCP server with no trial connection, which it might take for its one client. */
export function listening(port) {
  const entry = `:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 0A`;
  return eventually(() => readFileSync("/proc/net/tcp", "utf8").includes(entry));
}

/** Starts a program that ends with the test at the latest. `output` is what it has printed. */
export function background({ onTestFinished }, [program, ...words], options) {
  const child = spawn(program, words, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const exited = new Promise((resolve) => child.once("exit", resolve));
  const started = { output: "", pid: child.pid, stop: () => child.kill() && exited };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (started.output += text));
  onTestFinished(started.stop);
  return started;
}

/** A serial port in `folder` whose far end is `far`, an address of socat. */
export async function virtualPort(context, folder, far) {
  const path = join(folder, "port");
  background(context, ["socat", `pty,raw,echo=0,link=${path}`, far], { cwd: folder });
  await eventually(() => existsSync(path));
  return path;
}
