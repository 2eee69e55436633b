import type { Clock } from "../../core/clock.ts";
import type { Dut } from "../../core/dut.ts";
import type { Link } from "../../core/link.ts";
import type { Role } from "../../core/suite.ts";
import { Transcript } from "../../core/transcript.ts";
import type { Transfer } from "../../core/transfer.ts";
import { Violation } from "../../core/verdict.ts";
import { LiveSession } from "../../runner/session.ts";
import { coupling } from "../line/line.ts";
import { linkOver, UNDECODED } from "../line/wire-link.ts";
import { play } from "../play.ts";
import { arrivedWhole } from "../transfer.ts";

/** One side of a measured transfer. */
export interface Party {
  readonly link: Link;
  /** Why it does not hold `file`, if it does not. The transfer must be over. */
  lacks(file: Uint8Array): Promise<string | undefined>;
  stop(): Promise<unknown>;
}

export interface Casting {
  settings: object;
  clock: Clock;
  signal: AbortSignal;
  seed: number;
  msPerByte: number;
  transfer: Transfer;
  /** What it is to send. */
  file?: Uint8Array;
}

const filesOf = ({ file }: Casting) => (file ? [{ name: "in.bin", bytes: file }] : []);

export function referenceParty(role: Role, casting: Casting): Party {
  const { inner, outer } = coupling(casting.msPerByte);
  let stored: Uint8Array | undefined;
  const store = (bytes: Uint8Array) => {
    stored = bytes;
  };
  const played = play(role, { ...casting, link: inner, files: filesOf(casting), store });
  played.then(
    (violation) =>
      outer.finish(violation ? `the reference ${role.name} gave up. ${violation.message}` : "it is done"),
    (error: Error) => outer.finish(error),
  );
  return {
    link: outer,
    async lacks(file) {
      inner.finish("the transfer is over");
      const violation = await played;
      if (stored && arrivedWhole(casting.transfer, file, stored)) return undefined;
      return violation?.message ?? "The file that arrived is not the one that was sent.";
    },
    stop: () => inner.close(),
  };
}

export async function programParty(dut: Dut, casting: Casting): Promise<Party> {
  const { clock, signal } = casting;
  const transcript = new Transcript(clock);
  const instance = await dut.start({
    files: filesOf(casting),
    existing: [],
    clock,
    transcript,
    signal,
    afterTrouble: false,
  });
  const storage = { isReadable: dut.traits.toldWhereToStore };
  const session = new LiveSession(instance, UNDECODED, {
    clock,
    transcript,
    signal,
    storage,
    parting: {},
    guardFor: () => undefined,
    note() {},
  });
  return {
    link: linkOver(session.wire),
    lacks: (file) =>
      session.expectStored(file).then(
        () => undefined,
        (error: unknown) => {
          if (error instanceof Violation) return error.message;
          throw error;
        },
      ),
    stop: () => session.end(),
  };
}
