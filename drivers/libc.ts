import { createRequire } from "node:module";
import type koffiModule from "koffi";
import { messageOf } from "../core/text.ts";
import { BenchError } from "../core/verdict.ts";

export const O_CLOEXEC = 0x80000;
export const TERMIOS_BYTES = 64;

export function requireLinux(feature: string): void {
  if (process.platform !== "linux") throw new BenchError(`${feature} works on Linux only.`);
}

export const loadKoffi = (): typeof koffiModule => createRequire(import.meta.url)("koffi");

function bind() {
  const koffi = loadKoffi();
  const library = koffi.load(null);
  const call = (declaration: string): ((...values: (number | Buffer)[]) => number) => {
    const native = library.func(declaration);
    return (...values) => {
      const result: number = native(...values);
      if (result < 0) throw new BenchError(`${declaration} failed with errno ${koffi.errno()}.`);
      return result;
    };
  };
  return {
    openpt: call("int posix_openpt(int)"),
    unlockpt: call("int unlockpt(int)"),
    ptsname: call("int ptsname_r(int, void *, size_t)"),
    tcgetattr: call("int tcgetattr(int, void *)"),
    tcsetattr: call("int tcsetattr(int, int, void *)"),
    cfmakeraw: library.func("void cfmakeraw(void *)"),
    ioctl: call("int ioctl(int, unsigned long, void *)"),
    pipe2: call("int pipe2(void *, int)"),
  };
}

let bound: ReturnType<typeof bind> | undefined;

/** The C library, loaded at first use so that serial and TCP links need no native code of this kind. */
export function libc(): ReturnType<typeof bind> {
  try {
    bound ??= bind();
  } catch (error) {
    throw new BenchError(`The C library cannot be loaded through koffi: ${messageOf(error)}`);
  }
  return bound;
}
