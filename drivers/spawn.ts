import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync } from "node:fs";
import { Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import { messageOf } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";
import { libc, O_CLOEXEC } from "./libc.ts";
import { type Ending, posixSpawn } from "./posix-spawn.ts";

export interface Command {
  argv: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

export interface Spawned {
  pid: number;
  stdin: Writable;
  stdout: Readable;
  stderr: Readable;
  ending: Promise<Ending>;
}

function pipe(): { read: number; write: number } {
  const ends = new Int32Array(2);
  libc().pipe2(Buffer.from(ends.buffer), O_CLOEXEC);
  return { read: ends[0] ?? -1, write: ends[1] ?? -1 };
}

async function nodeSpawn({ argv: [program = "", ...words], cwd, env }: Command, stdio: number[] | "pipe") {
  const child = spawn(program, words, { cwd, env, stdio, detached: process.platform !== "win32" });
  const ending = new Promise<Ending>((resolve) =>
    child.once("exit", (code, signal) => resolve({ code, signal })),
  );
  await once(child, "spawn");
  const { pid = 0, stdin, stdout, stderr } = child;
  return { pid, stdin, stdout, stderr, ending };
}

/** With real pipes: Node's own are sockets, on which opening /dev/stdin or /dev/stdout fails. */
async function spawnOnLinux(command: Command): Promise<Spawned> {
  const [input, output, errors] = [pipe(), pipe(), pipe()];
  const theirs = [input.read, output.write, errors.write];
  try {
    const { pid, ending } = (await posixSpawn(command, theirs)) ?? (await nodeSpawn(command, theirs));
    return {
      pid,
      ending,
      stdin: new Socket({ fd: input.write, readable: false }),
      stdout: new Socket({ fd: output.read, writable: false }),
      stderr: new Socket({ fd: errors.read, writable: false }),
    };
  } catch (error) {
    for (const ours of [input.write, output.read, errors.read]) closeSync(ours);
    throw error;
  } finally {
    for (const descriptor of theirs) closeSync(descriptor);
  }
}

/** Starts a program as the leader of a session of its own. */
export async function spawnProgram(command: Command): Promise<Spawned> {
  try {
    if (process.platform === "linux") return await spawnOnLinux(command);
    const { stdin, stdout, stderr, ...rest } = await nodeSpawn(command, "pipe");
    if (!stdin || !stdout || !stderr) throw new Error("there are no pipes for it");
    return { stdin, stdout, stderr, ...rest };
  } catch (error) {
    throw new BenchError(`Cannot start ${command.argv[0]}: ${messageOf(error).replace(/\.$/, "")}.`);
  }
}
