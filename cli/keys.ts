import { procFile } from "../drivers/process-family.ts";

const CTRL_C = "\x03";

/** A job in the background would be stopped for touching its terminal. */
function isInBackground(): boolean {
  const [, , group, , , foreground] = procFile("self/stat")
    .replace(/^.*\) /s, "")
    .split(" ");
  return group !== foreground;
}

/** Calls the action of each key that is pressed, or piped in. The returned function gives the terminal back. */
export function onKeys(actions: Readonly<Record<string, () => void>>): () => void {
  const { stdin } = process;
  if (stdin.isTTY && isInBackground()) return () => {};
  const press = (text: string) => {
    // An arrow key is an escape sequence with a letter in it.
    for (const key of text.startsWith("\x1b") ? "" : text.toLowerCase()) {
      if (key === CTRL_C) process.emit("SIGINT");
      else actions[key]?.();
    }
  };
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin
    .setEncoding("latin1")
    .on("data", press)
    .on("error", () => {});
  return () => {
    if (stdin.isTTY) stdin.setRawMode(false);
    stdin.destroy();
  };
}
