// How the clean exchange finds a device, and learns its dialect.
import { ADDRESSES, BROADCAST, type Heard, HOST, is, ping, TYPE } from "./codec.ts";
import { DEVICE_INFO } from "./editions.ts";
import type { Answer, Host, Wanted } from "./host.ts";
import { unpack } from "./layout.ts";
import type { CrsfBench } from "./settings.ts";
import { STARTUP_MS } from "./timing.ts";

/** The first address at which a ping is answered. */
async function search(host: Host, wanted: Wanted) {
  const named = host.bench.settings.address;
  for (const address of named === undefined ? ADDRESSES : [named]) {
    const info = await host.ask(ping(address), wanted, host.quietMs);
    if (!info) continue;
    // It may have been a late answer to the ping before.
    await host.settle();
    if (await host.ask(ping(address), wanted)) return { address, info };
  }
  return undefined;
}

/** The device's information, in answer to a ping to all or else to one address after another. */
export async function findDevice(host: Host): Promise<{ info: Answer; answersAll: boolean }> {
  const { address, replyTimeout } = host.bench.settings;
  const isInfo = (frame: Heard): frame is Answer =>
    is(TYPE.deviceInfo)(frame) && [undefined, frame.origin, frame.destination].includes(address);
  const toAll = await host.wake(ping(), isInfo);
  if (toAll) return { info: toAll, answersAll: true };
  // A failure is to show what the ping to all brought.
  const { damaged } = host;
  const found = await search(host, isInfo);
  if (found) return { info: found.info, answersAll: false };
  host.damaged = damaged;
  return host.unanswered("device information", STARTUP_MS + replyTimeout);
}

/** Fills in the dialect, and says whether the device answers a ping to an address of its own. */
export async function learnAddress(host: Host, info: Answer, answersAll: boolean): Promise<boolean> {
  const { dialect, settings } = host.bench;
  dialect.answersAs = info.origin;
  const claimed = settings.address ?? (info.origin === HOST ? info.destination : info.origin) ?? BROADCAST;
  const isOwn = host.from(TYPE.deviceInfo);
  const isThere = claimed !== BROADCAST && (await host.ask(ping(claimed), isOwn));
  const found = isThere ? claimed : (await search(host, isOwn))?.address;
  dialect.address = found ?? claimed;
  dialect.pings = [...(answersAll ? [BROADCAST] : []), ...(found === undefined ? [] : [found])];
  const toGuest = await host.ask(host.ping(host.guest), host.from(TYPE.deviceInfo));
  dialect.answersOrigin = toGuest?.destination === host.guest;
  return found !== undefined;
}

export function identify(bench: CrsfBench, info: Answer): void {
  const { name, "firmware ID": firmware } = unpack(DEVICE_INFO, info.payload).values;
  if (name) bench.identify("device", String(name));
  if (firmware) bench.identify("firmware ID", firmware.toString(16).padStart(8, "0"));
}
