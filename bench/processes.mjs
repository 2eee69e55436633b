// What Linux tells of running processes. One may be gone by the time that it is read.
import { readdirSync, readFileSync } from "node:fs";

function readOr(nothing, read) {
  try {
    return read();
  } catch {
    return nothing;
  }
}

export const procFile = (pid, name) => readOr("", () => readFileSync(`/proc/${pid}/${name}`, "latin1"));

/** A child is listed under the thread that started it. */
export const childrenOf = (pid) =>
  readOr([], () => readdirSync(`/proc/${pid}/task`)).flatMap(
    (thread) => procFile(pid, `task/${thread}/children`).match(/\d+/g) ?? [],
  );
