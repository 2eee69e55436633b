import type { Session } from "../../core/bench.ts";
import { latin1 } from "../../core/bytes.ts";
import { setUp, skip } from "../../core/verdict.ts";
import { ID, isReplyTo, mspCodec, request, wordsOf } from "../msp/codec.ts";
import { CHANNELS, STICKS } from "./channels.ts";
import type { CrsfFrame } from "./codec.ts";
import type { CrsfBench } from "./settings.ts";
import { RETRY_MS, STARTUP_MS } from "./timing.ts";

/** A way to see which channels a sink has taken. */
export interface Observer {
  /** Whether the DUT is a flight controller, which reorders the four sticks and takes orders from them. */
  readonly isFlightController: boolean;
  /** What to check if nothing can be seen. */
  readonly advice: string;
  /** The readings since the last look. */
  look(): Promise<number[][]>;
}

/** A number that is no part of a name or a label, as the 1 of `ch1` or `1:` is. */
const NUMBER = /(?<![\w.])-?\d+(\.\d+)?(?![\w:=])/g;

export const mspLinkAmong = (links: readonly string[]): string | undefined =>
  links.length === 1 ? links[0] : links.find((name) => name === "msp");

async function throughMsp(
  session: Session<CrsfFrame>,
  link: string,
  { settings, clock }: CrsfBench,
): Promise<Observer> {
  const wire = session.wireTo(link, mspCodec);
  const look = async () => {
    wire.drain();
    await wire.send(request(1, ID.RC));
    const reply = await wire.poll(RETRY_MS, isReplyTo(ID.RC));
    const reading = reply ? wordsOf(reply.payload).slice(0, CHANNELS) : [];
    return reading.length >= STICKS ? [reading] : [];
  };
  // Nothing goes to the main link before this works: the two may be swapped, and RC bytes can reboot an MSP port.
  const deadline = clock.now() + STARTUP_MS;
  let isUp = false;
  while (!isUp && clock.now() < deadline && !wire.closed) isUp = (await look()).length > 0;
  if (!isUp)
    await setUp(() =>
      wire.expect(`a reply to MSP_RC on the link "${link}"`, settings.replyTimeout, isReplyTo(ID.RC)),
    );
  return {
    isFlightController: true,
    advice: "Check that the DUT is set to a CRSF receiver on this port, and how it unpacks channels.",
    look,
  };
}

function throughFile(session: Session<CrsfFrame>): Observer {
  const seen = new Map<string, string>();
  return {
    isFlightController: false,
    advice: `The DUT must append a line of ${CHANNELS} numbers to {out} for each RC frame, and flush it.`,
    async look() {
      const files = (await session.peekFiles()) ?? skip("The DUT's {out} cannot be read while it runs.");
      const lines = files.flatMap(({ name, bytes }) => {
        const before = seen.get(name) ?? "";
        const text = latin1(bytes.subarray(0, bytes.lastIndexOf(0x0a) + 1));
        seen.set(name, text);
        return text.slice(text.startsWith(before) ? before.length : 0).split("\n");
      });
      const readings = lines.map((line) => (line.match(NUMBER) ?? []).map(Number));
      return readings.filter(({ length }) => length === CHANNELS);
    },
  };
}

/** Skips the rule if the target gives no way to see the channels. */
export function observerFor(bench: CrsfBench): (session: Session<CrsfFrame>) => Observer | Promise<Observer> {
  const link = mspLinkAmong(bench.dut.links);
  if (link) return (session) => throughMsp(session, link, bench);
  if (bench.dut.toldWhereToStore) return throughFile;
  return skip(
    'A sink does not answer, so it needs a second link named "msp", or {out} to write its channels to.',
  );
}
