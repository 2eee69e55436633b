import { concat, equal } from "../core/bytes.ts";
import type { Clock } from "../core/clock.ts";
import { type Codec, type Frame, junk } from "../core/frame.ts";
import type { Link } from "../core/link.ts";
import { Random } from "../core/random.ts";
import { BenchError } from "../core/verdict.ts";
import { Wire } from "../core/wire.ts";

export interface Loopback {
  /** The round trips of single bytes, in order of length. */
  latenciesMs: number[];
  sent: number;
  lost: number;
  /** Whether all that came back was right, with nothing added. */
  isIntact: boolean;
}

const PINGS = 30;
const PAUSE_MS = 5;
const ANSWER_MS = 1000;
const LISTEN_MS = 200;
const BURST_MS = 1000;
const MOST_BURST_BYTES = 64 * 1024;
const FIRST_PROBE = Uint8Array.of(0x55, 0xaa);

const anyBytes: Codec<Frame> = { scan: (bytes) => junk(bytes) };

/** Digits and 80 to BF: in case a board is there after all, no control, frame start or shell command. */
function harmless(random: Random, length: number, mask: number): Uint8Array {
  const byte = () =>
    mask === 0xff && random.fraction() < 0.8 ? random.integer(0x80, 0xbf) : random.integer(0x30, 0x39);
  return new Uint8Array(length).map(byte);
}

function isSubsequence(part: Uint8Array, whole: Uint8Array): boolean {
  let at = 0;
  for (const byte of whole) if (byte === part[at]) at++;
  return at === part.length;
}

/** Measures a link whose TX is joined to its RX. */
export async function measureLoopback(link: Link, clock: Clock, dataBits = 8): Promise<Loopback> {
  const wire = new Wire({ link, codec: anyBytes, clock });
  const mask = 2 ** dataBits - 1;
  const random = new Random("loopback");
  const roundTrip = async (bytes: Uint8Array) => {
    await wire.pause(PAUSE_MS);
    const began = clock.now();
    await wire.send(junk(bytes));
    const parts = [];
    for (let heard = 0; heard < bytes.length; ) {
      const part = await wire.poll(ANSWER_MS);
      if (!part) break;
      parts.push(part);
      heard += part.bytes.length;
    }
    return { back: concat(...parts.map((part) => part.bytes)), ms: (parts.at(-1)?.at ?? began) - began };
  };

  if ((await wire.during(LISTEN_MS)).length > 0)
    throw new BenchError(
      "Bytes arrive unasked, so a device is attached, not a loopback plug. Nothing was sent.",
    );
  const probe = FIRST_PROBE.map((byte) => byte & mask);
  const { back } = await roundTrip(probe);
  if (back.length === 0)
    throw new BenchError("Nothing came back. Join the adapter's TX to its RX, with no board attached.");
  if (!equal(back, probe))
    throw new BenchError("Other bytes came back than were sent. Detach the board, and check the plug.");

  const burstBytes = Math.min(MOST_BURST_BYTES, Math.ceil(BURST_MS / (link.transport.msPerByte ?? 0)));
  const result: Loopback = { latenciesMs: [], sent: 0, lost: 0, isIntact: true };
  for (const length of [...Array<number>(PINGS).fill(1), burstBytes]) {
    const bytes = harmless(random, length, mask);
    const { back, ms } = await roundTrip(bytes);
    if (length === 1 && back.length > 0) result.latenciesMs.push(ms);
    result.sent += length;
    result.lost += Math.max(0, length - back.length);
    result.isIntact &&= isSubsequence(back, bytes);
  }
  result.latenciesMs.sort((a, b) => a - b);
  return result;
}
