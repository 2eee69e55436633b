import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { printable } from "../core/text.ts";

/** What `look` gives, or undefined where the system does not show it. */
export function ifShown<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** The programs that have a port open, where /proc tells. */
function holders(path: string): string[] {
  const device = process.platform === "linux" && ifShown(() => realpathSync(path));
  const holds = (pid: string) =>
    ifShown(() => readdirSync(`/proc/${pid}/fd`))?.some(
      (descriptor) => ifShown(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)) === device,
    );
  const pids = device ? (ifShown(() => readdirSync("/proc")) ?? []).filter((name) => /^\d+$/.test(name)) : [];
  return pids.filter(holds).map((pid) => {
    const name = ifShown(() => readFileSync(`/proc/${pid}/comm`, "utf8").trim());
    return `${printable(name ?? "a program")}, process ${pid}`;
  });
}

export function cureForForbidden(path: string): string {
  const group = ifShown(() => {
    const { gid } = statSync(path);
    const groups = readFileSync("/etc/group", "utf8").split("\n");
    return gid === 0
      ? undefined
      : groups.map((entry) => entry.split(":")).find(([, , id]) => id === `${gid}`);
  });
  return process.platform === "linux"
    ? `Join the port's group with "sudo usermod -aG ${group?.[0] ?? "dialout"} $USER", then log in again.`
    : "Give your user the right to read and write it.";
}

/** The cause and the cure, from the words in which Linux, macOS or Windows refuses a port. */
export function whyNotOpened(path: string, message: string): string {
  const refusal = message.replaceAll(path, "the port");
  if (/lock|busy|access denied/i.test(refusal)) {
    const who = holders(path).join("; ");
    const cure = "Close the terminal program, configurator or other run that has it open";
    return `it is busy${who && ` (${who})`}. ${cure}; ModemManager also holds a new port for some seconds.`;
  }
  if (/permission denied|not permitted/i.test(refusal)) return `permission denied. ${cureForForbidden(path)}`;
  if (/no such|not found|not exist/i.test(refusal))
    return 'there is no such port. Is it plugged in? "linkproof ports" lists the adapters.';
  if (/inappropriate ioctl|is a directory/i.test(refusal))
    return 'it is not a serial port. "linkproof ports" lists the adapters.';
  const words = refusal.replace(/^Error:? /, "");
  return /baud/i.test(refusal) ? `${words}. The adapter may not have this baud rate.` : `${words}.`;
}
