import { COMMAND, type Packet, sizeFrom } from "./codec.ts";

const { InitFlash, EraseAll, PageErase, Write, WriteEeprom, Read, ReadEeprom, Exit } = COMMAND;
const CHANGES: readonly number[] = [Write, WriteEeprom, PageErase, EraseAll];
const READS: readonly number[] = [Read, ReadEeprom];

/** Whether two commands do the same thing to the same place, whatever their data or size. */
const isSameStep = (a: Packet, b: Packet) =>
  a.command === b.command &&
  (a.command === PageErase || a.command === InitFlash
    ? a.params[0] === b.params[0]
    : a.address === b.address);

/** Says what each of a host's commands means after one of them has failed. */
export class Sequel {
  constructor(
    private readonly earlier: readonly Packet[],
    private readonly failed: Packet,
  ) {}

  /** To reconnect, to start over and to look at the memory are ways to cope. */
  judge(packet: Packet): "repeats" | "stops" | "copes" | "goes on" {
    const { earlier, failed } = this;
    const { command } = packet;
    if (isSameStep(packet, failed)) return "repeats";
    const opened = [...earlier, failed].findLast((each) => each.command === InitFlash);
    const turnsToOtherEsc = command === InitFlash && opened !== undefined && !isSameStep(packet, opened);
    if (command === Exit || turnsToOtherEsc) return "stops";
    if (earlier.some((each) => isSameStep(packet, each))) return "copes";
    if (CHANGES.includes(command)) return "goes on";
    if (!READS.includes(command)) return "copes";
    if (failed.command === InitFlash) return "goes on";
    // It has seen for itself whether the page is blank.
    if (failed.command === PageErase || failed.command === EraseAll) return "stops";
    const readsOn =
      command === failed.command && packet.address === failed.address + sizeFrom(failed.params[0]);
    return readsOn ? "goes on" : "copes";
  }
}

/** The commands after whose first use a host does something that would be wrong had it failed. */
export function reliedOn(commands: readonly Packet[]): number[] {
  return [...CHANGES, ...READS, InitFlash].filter((code) => {
    const index = commands.findIndex(({ command }) => command === code);
    const first = commands[index];
    if (!first) return false;
    const sequel = new Sequel(commands.slice(0, index), first);
    const moves = commands.slice(index + 1).map((packet) => sequel.judge(packet));
    return moves.find((move) => move !== "copes") === "goes on";
  });
}
