import { chunks, concat } from "../../../core/bytes.ts";
import type { Frame } from "../../../core/frame.ts";
import type { Wire } from "../../../core/wire.ts";
import { BROADCAST, type CrsfFrame, command, extended, hasCommandCrc, TYPE } from "../codec.ts";
import { COMMAND_ACK, commandOf } from "../editions.ts";
import { pack, unpack } from "../layout.ts";
import {
  CHUNK_BYTES,
  DATA,
  holdsValue,
  type Parameter,
  packEntry,
  STATUS,
  valueField,
} from "../parameters.ts";
import { deviceInfo, Node } from "./node.ts";

const between = (min: number, value: number, max: number, unit = "") => ({
  value,
  min,
  max,
  default: value,
  unit,
});
const COLOURS =
  "Red;Orange;Amber;Yellow;Lime;Green;Teal;Cyan;Azure;Blue;Indigo;Violet;Magenta;Rose;Warm white;Cold white;Off";

/** One parameter of every type. */
const MENU: readonly Omit<Parameter, "number">[] = [
  { parent: 0, type: DATA.folder, name: "Lamp", values: {} },
  { parent: 1, type: 0, name: "Brightness", values: between(0, 50, 100, "%") },
  { parent: 1, type: DATA.selection, name: "Colour", values: { options: COLOURS, ...between(0, 2, 16) } },
  { parent: 1, type: 1, name: "Tint", values: between(-20, -3, 20) },
  { parent: 1, type: 2, name: "Fade", values: between(0, 300, 5000, "ms") },
  { parent: 1, type: 3, name: "Tilt", values: between(-900, -450, 900) },
  { parent: 0, type: 4, name: "Hours", values: between(0, 70_000, 1_000_000, "h"), hidden: true },
  { parent: 0, type: 5, name: "Offset", values: between(-100_000, -70_000, 100_000) },
  {
    parent: 0,
    type: DATA.float,
    name: "Gain",
    values: { ...between(0, 150, 400), "decimal point": 2, step: 5 },
  },
  { parent: 0, type: DATA.string, name: "Label", values: { value: "left", "max length": 16 } },
  { parent: 0, type: DATA.info, name: "Version", values: { value: "1.0" } },
  { parent: 0, type: DATA.command, name: "Blink", values: { value: STATUS.ready, timeout: 2 } },
];

const NEXT_STATUS: Readonly<Record<string, number>> = {
  [`${STATUS.ready} ${STATUS.start}`]: STATUS.progress,
  [`${STATUS.progress} ${STATUS.poll}`]: STATUS.confirmationNeeded,
  [`${STATUS.progress} ${STATUS.cancel}`]: STATUS.ready,
  [`${STATUS.confirmationNeeded} ${STATUS.confirm}`]: STATUS.ready,
  [`${STATUS.confirmationNeeded} ${STATUS.cancel}`]: STATUS.ready,
};

/** Answers pings, reads, writes and commands. */
export class Device extends Node {
  protected readonly address = this.peer.settings.address ?? 0xee;
  protected parameters = MENU.map((parameter, index): Parameter => ({ ...parameter, number: index + 1 }));

  protected async onFrame(frame: CrsfFrame, wire: Wire<CrsfFrame>): Promise<void> {
    const answer = this.isForMe(frame) && this.answer(frame, frame.origin ?? BROADCAST);
    if (answer) await wire.send(answer);
  }

  protected isForMe({ type, destination }: CrsfFrame): boolean {
    return destination === this.address || (destination === BROADCAST && type === TYPE.ping);
  }

  protected answer(frame: CrsfFrame, asker: number): Frame | undefined {
    const { type, payload } = frame;
    const [number, chunk] = payload;
    if (type === TYPE.ping) return deviceInfo(asker, this.address, "linkproof lamp", this.parameters.length);
    if (number === undefined || chunk === undefined) return undefined;
    if (type === TYPE.read) return this.read(asker, number, chunk);
    if (type === TYPE.command) return this.isGenuine(frame) ? this.obey(asker, payload) : undefined;
    const parameter = this.parameters[number - 1];
    return type === TYPE.write && parameter ? this.write(asker, parameter, payload.subarray(1)) : undefined;
  }

  protected entry(number: number): Uint8Array {
    const { edition } = this.peer.settings;
    const type = number === 0 && edition.childLists ? DATA.folder : DATA.outOfRange;
    const parameter = this.parameters[number - 1] ?? {
      number,
      parent: 0,
      type,
      name: number ? "" : "ROOT",
      values: {},
    };
    const children = this.parameters.filter(({ parent }) => parent === number).map((child) => child.number);
    return packEntry(
      { ...parameter, children: parameter.type === DATA.folder ? children : undefined },
      edition,
    );
  }

  protected read(asker: number, number: number, chunk: number): Frame | undefined {
    const pieces = chunks(this.entry(number), CHUNK_BYTES);
    const piece = pieces[chunk];
    return (
      piece && extended(TYPE.entry, asker, this.address, concat([number, pieces.length - 1 - chunk], piece))
    );
  }

  protected write(asker: number, parameter: Parameter, data: Uint8Array): Frame | undefined {
    const field = valueField(parameter.type);
    const { value } = unpack(field, data).values;
    if (value === undefined) return undefined;
    if (parameter.type === DATA.command) {
      parameter.values = {
        ...parameter.values,
        value: this.nextStatus(Number(parameter.values.value), Number(value)),
      };
      return this.read(asker, parameter.number, 0);
    }
    if (this.takes(parameter, value)) parameter.values = { ...parameter.values, value };
    return extended(
      TYPE.write,
      asker,
      this.address,
      concat([parameter.number], pack(field, parameter.values)),
    );
  }

  protected takes({ type, values }: Parameter, value: number | string): boolean {
    if (!holdsValue(type)) return false;
    return typeof value === "string"
      ? value.length <= Number(values["max length"])
      : value >= Number(values.min) && value <= Number(values.max);
  }

  protected nextStatus(status: number, order: number): number {
    return NEXT_STATUS[`${status} ${order}`] ?? status;
  }

  protected isGenuine(frame: CrsfFrame): boolean {
    return hasCommandCrc(frame);
  }

  protected obey(asker: number, payload: Uint8Array): Frame | undefined {
    const isKnown = commandOf(this.peer.settings.edition, payload) !== undefined;
    return command(asker, this.address, concat([COMMAND_ACK], payload.subarray(0, 2), [isKnown ? 1 : 0, 0]));
  }
}
