import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { quoted } from "../core/text.ts";
import { UsageError } from "../core/usage.ts";
import { BenchError } from "../core/verdict.ts";
import { type Binding, systemBinding } from "./serial.ts";
import { ifShown } from "./serial-trouble.ts";
import { type Address, parseAddress } from "./tcp.ts";

export interface Adapter {
  path: string;
  /** Vendor and product, such as "0403:6001". */
  usb?: string;
  serialNumber?: string;
  name?: string;
  /** The USB socket, and the interface of an adapter with several. */
  location?: string;
  /** A path that stays the same when it is plugged in again. */
  stablePath?: string;
}

export interface Choice {
  path?: string;
  usb?: string;
  serialNumber?: string;
  remote?: Address;
}

/** What the `serial` key asks for. */
export function parseChoice(text: string): Choice {
  const [, scheme = "", rest = ""] = /^(usb:|sn:|rfc2217:(?:\/\/)?)(.*)$/is.exec(text) ?? [];
  if (!scheme) return { path: text };
  if (/^rfc/i.test(scheme)) return { remote: parseAddress(rest.replace(/\/$/, "")) };
  if (/^sn/i.test(scheme) && rest) return { serialNumber: rest };
  const [, usb, serialNumber] = /^([\da-f]{4}:[\da-f]{4})(?::(.+))?$/i.exec(rest) ?? [];
  if (usb) return { usb: usb.toLowerCase(), serialNumber };
  throw new UsageError(`${quoted(text)} is not usb:VENDOR:PRODUCT, such as usb:0403:6001, or sn:NUMBER.`);
}

/** Linux's ports, from the files under `root`; serialport's own list needs udevadm, which containers lack. */
export function adaptersInSysfs(root = "/"): Adapter[] {
  const entries = (folder: string) =>
    (ifShown(() => readdirSync(join(root, folder))) ?? []).map((name) => join(root, folder, name));
  const read = (...path: string[]) => ifShown(() => readFileSync(join(...path), "utf8").trim()) || undefined;
  const stablePaths = entries("dev/serial/by-id");
  return entries("sys/class/tty").flatMap((tty): Adapter[] => {
    let folder = ifShown(() => realpathSync(join(tty, "device")));
    // Type 0 is a place for a UART with none in it.
    if (!folder || read(tty, "type") === "0") return [];
    const path = join(root, "dev", basename(tty));
    for (; folder !== dirname(folder); folder = dirname(folder)) {
      const device = dirname(folder);
      if (!existsSync(join(device, "idVendor"))) continue;
      const adapter = {
        path,
        usb: `${read(device, "idVendor")}:${read(device, "idProduct")}`,
        serialNumber: read(device, "serial"),
        name: [read(device, "manufacturer"), read(device, "product")].filter(Boolean).join(" ") || undefined,
        location: basename(folder),
        stablePath: stablePaths.find((link) => ifShown(() => basename(realpathSync(link))) === basename(tty)),
      };
      return [adapter];
    }
    return [{ path }];
  });
}

/** The ports of this host. None is opened. */
export async function listAdapters(binding?: Binding): Promise<Adapter[]> {
  const adapters =
    !binding && process.platform === "linux"
      ? adaptersInSysfs()
      : (await (binding ?? (await systemBinding())).list()).map((port) => ({
          path: port.path,
          usb: port.vendorId && `${port.vendorId}:${port.productId}`.toLowerCase(),
          serialNumber: port.serialNumber,
          name: port.manufacturer,
          location: port.locationId,
        }));
  return adapters.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}

const fits = ({ usb, serialNumber }: Choice, adapter: Adapter) =>
  (!usb || usb === adapter.usb) &&
  (!serialNumber || serialNumber.toLowerCase() === adapter.serialNumber?.toLowerCase());

/** What to give as `serial` to get this adapter and no other of `all`. */
export function bestChoice(adapter: Adapter, all: readonly Adapter[]): string {
  const { usb, serialNumber, stablePath, path } = adapter;
  const isAlone = usb && all.filter((other) => fits({ usb, serialNumber }, other)).length === 1;
  return isAlone ? ["usb", usb, serialNumber].filter(Boolean).join(":") : (stablePath ?? path);
}

/** The one adapter that `text` names. A path need not be listed: a pty never is. */
export function pickAdapter(text: string, all: readonly Adapter[]): Adapter {
  const choice = parseChoice(text);
  if (choice.path) {
    // On Windows, even a look at COM3 opens it.
    const device =
      process.platform === "win32" ? text.toUpperCase() : (ifShown(() => realpathSync(text)) ?? text);
    return { ...all.find(({ path }) => path === device), path: text };
  }
  const fitting = all.filter((adapter) => fits(choice, adapter));
  const names = (some: readonly Adapter[]) => some.map((adapter) => bestChoice(adapter, all)).join(", ");
  if (fitting.length > 1) throw new BenchError(`Several ports fit ${text}. Name one: ${names(fitting)}.`);
  if (fitting[0]) return fitting[0];
  const present = names(all.filter(({ usb }) => usb)) || "none";
  throw new BenchError(`No adapter fits ${text}. Is it plugged in? USB adapters here: ${present}.`);
}

/** An adapter that went away, under whatever name it has now. Another board that took its name is not it. */
export function findAgain(lost: Adapter, all: readonly Adapter[]): Adapter {
  if (!lost.usb) return lost;
  const same = all.filter((adapter) => fits(lost, adapter) && adapter.location === lost.location);
  const found = same.length === 1 ? same[0] : same.find(({ path }) => path === lost.path);
  if (!found) throw new BenchError(`No adapter ${lost.usb} is in its USB socket.`);
  return found;
}
