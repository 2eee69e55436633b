import { concat, equal, hexByte } from "../../core/bytes.ts";
import { decodeAll } from "../../core/frame.ts";
import type { Guard } from "../../core/wire.ts";
import { START as MSP_START } from "../msp/codec.ts";
import { mspRefusal } from "../msp/guard.ts";
import {
  ACK,
  ALIVE,
  answerCodec,
  COMMAND,
  commandCodec,
  commandName,
  ENTER,
  EXIT,
  type Packet,
  START,
  UNUSED_COMMAND,
} from "./codec.ts";
import { SCRATCH_EEPROM_BYTES, type Settings } from "./settings.ts";

const { TestAlive, ProtocolGetVersion, GetName, GetVersion } = COMMAND;
/** The allow-list: commands that concern the interface alone, and change nothing. */
export const QUERIES: readonly number[] = [
  TestAlive,
  ProtocolGetVersion,
  GetName,
  GetVersion,
  UNUSED_COMMAND,
];
/** They stop or restart an ESC, but leave its memory alone. */
const { SetMode, Reset, InitFlash, ClockLow, Read, ReadEeprom } = COMMAND;
const CONTROLS: readonly number[] = [SetMode, Reset, InitFlash, ClockLow, Read, ReadEeprom];
/** Room for the longest answer. */
const MOST_HEARD_BYTES = 600;

/**
 * Why bytes might act on a parser that is in an unknown state. It may take any 2F for a start and check no CRC,
 * and it may be that of a flight controller which is back in MSP mode. The first `vetted` bytes start nothing.
 */
export function strayRefusal(bytes: Uint8Array, vetted = 0): string | undefined {
  for (let at = bytes.indexOf(START.command, vetted); at >= 0; at = bytes.indexOf(START.command, at + 1)) {
    const code = bytes[at + 1];
    if (code === undefined)
      return `whatever follows a last ${hexByte(START.command)} would choose the command`;
    if (!QUERIES.includes(code)) return `${commandName(code)} is not on the allow-list`;
  }
  return bytes.at(-1) === MSP_START ? "a last 24 would start an MSP frame" : mspRefusal(bytes);
}

function memoryRefusal({ command, address, params }: Packet, settings: Settings): string | undefined {
  const { scratchPage, pageSize, scratchEeprom } = settings;
  const isWithin = (from: number | undefined, size: number) =>
    from !== undefined && address >= from && address + params.length <= from + size && address !== 0xffff;
  const page = scratchPage === undefined ? undefined : scratchPage * pageSize;
  const isNamed = {
    [COMMAND.PageErase]: params[0] === scratchPage && isWithin(0, 1) && (page ?? 0) <= 0xffff,
    [COMMAND.Write]: isWithin(page, pageSize),
    [COMMAND.WriteEeprom]: isWithin(scratchEeprom, SCRATCH_EEPROM_BYTES),
  }[command];
  if (isNamed === undefined) return `${commandName(command)} is never sent`;
  return isNamed ? undefined : "it reaches outside the scratch memory that was named";
}

const holdsFrame = (bytes: Uint8Array) =>
  bytes.some((_, at) => {
    const inner = at > 0 && commandCodec.scan(bytes.subarray(at), false);
    return inner && inner.kind !== "junk" && !inner.problem;
  });

/** The one whole command that these bytes are, be its CRC right or wrong. */
function soleCommand(bytes: Uint8Array): Packet | undefined {
  const frame = commandCodec.scan(bytes, false);
  return frame?.kind === "command" && frame.bytes.length === bytes.length ? frame : undefined;
}

/** The guard of a link to a 4-way interface. It believes only answers about which mode the DUT is in. */
export class FourwayGuard implements Guard {
  private mode: "msp" | "unknown" | "asked" | "4-way";
  private lastWasIntact = false;
  private heard = concat();
  private lastHeard = concat();

  constructor(
    private readonly settings: Settings,
    private readonly allowWrites: boolean,
  ) {
    this.mode = this.outside;
  }

  admit(bytes: Uint8Array): string | undefined {
    const packet = soleCommand(bytes);
    if (equal(bytes, EXIT.bytes)) this.mode = this.outside;
    else if (equal(bytes, ENTER.bytes)) {
      if (!this.settings.passthrough)
        return "it turns the motor outputs off, so it needs --set passthrough=true";
      this.mode = "unknown";
    } else if (this.mode !== "4-way") {
      if (this.mode === "msp" || !equal(bytes, ALIVE.bytes))
        return "the DUT is not known to be in 4-way mode";
      this.mode = "asked";
    } else {
      const refusal =
        packet && !QUERIES.includes(packet.command) ? this.actRefusal(packet) : strayRefusal(bytes);
      if (refusal) return refusal;
    }
    this.lastWasIntact = packet !== undefined && !packet.problem;
    this.heard = concat();
    return undefined;
  }

  hear(bytes: Uint8Array): void {
    this.heard = concat(this.heard, bytes).subarray(-MOST_HEARD_BYTES);
    if (this.mode !== "asked") return;
    // The start of an answer at address 0 will do: whether the rest is right is for a rule to say.
    const recent = concat(this.lastHeard, bytes);
    const isAnswer = recent.some(
      (byte, at) => byte === START.answer && recent[at + 2] === 0 && recent[at + 3] === 0,
    );
    if (isAnswer) this.mode = "4-way";
    this.lastHeard = isAnswer ? concat() : recent.subarray(-3);
  }

  private get outside() {
    return this.settings.passthrough ? "msp" : "unknown";
  }

  /** Our last write was one good command, and it was answered: the parser is 4-way's, and between frames. */
  private get isInStep(): boolean {
    const frames = decodeAll(answerCodec, this.heard);
    return (
      this.lastWasIntact && frames.some((frame) => frame.kind === "answer" && frame.ack !== ACK.INVALID_CRC)
    );
  }

  private actRefusal(packet: Packet): string | undefined {
    if (!this.allowWrites) return `${commandName(packet.command)} is not sent without --allow-writes`;
    const refusal = CONTROLS.includes(packet.command) ? undefined : memoryRefusal(packet, this.settings);
    if (refusal) return refusal;
    if (!this.isInStep) return "the last command was not answered, so the parser's state is unknown";
    // A parser takes an intact frame whole, which is what lets any data be put back.
    if (packet.problem) return strayRefusal(packet.bytes, 1);
    return holdsFrame(packet.bytes) ? "its data holds another frame" : undefined;
  }
}
