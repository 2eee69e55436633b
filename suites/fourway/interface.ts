import { ascii, equal } from "../../core/bytes.ts";
import type { Frame } from "../../core/frame.ts";
import { serve } from "../../core/serve.ts";
import type { Wire } from "../../core/wire.ts";
import { encode, ID, type Message } from "../msp/codec.ts";
import { ObligingController } from "../msp/controller.ts";
import { ACK, answerTo, COMMAND, type Packet, sizeFrom, type Traffic } from "./codec.ts";
import { has, MODES } from "./esc.ts";
import type { Settings } from "./settings.ts";
import { VirtualEsc } from "./virtual-esc.ts";

const CHANNELS = 4;
const { InitFlash, Reset, ClockLow, EraseAll, PageErase, Read, Write, ReadEeprom, WriteEeprom, Verify } =
  COMMAND;

/** The reference interface: a flight controller with four virtual ESCs. */
export class Interface {
  protected readonly escs: VirtualEsc[];
  /** The ESC that InitFlash has opened. */
  protected esc: VirtualEsc | undefined;
  private readonly controller = new ObligingController();
  private isIn4Way: boolean;

  constructor(readonly settings: Settings) {
    this.escs = Array.from({ length: CHANNELS }, () => new VirtualEsc(settings.esc ?? "silabs"));
    this.isIn4Way = !settings.passthrough;
  }

  serve(wire: Wire<Traffic>): Promise<void> {
    return serve(wire, async (frame) => {
      const response = frame.kind !== "junk" && this.respond(frame);
      if (response) await wire.send(response);
    });
  }

  respond(frame: Traffic): Frame | undefined {
    if (frame.kind === "request") return frame.problem ? undefined : this.reply(frame);
    if (frame.kind !== "command" || !this.isIn4Way) return undefined;
    return frame.problem ? answerTo(frame, ACK.INVALID_CRC) : this.execute(frame);
  }

  protected execute(packet: Packet): Packet {
    const { protocolVersion, isCurrent, passthrough } = this.settings;
    const [param = 0] = packet.params;
    const done = (params?: Uint8Array | number[]) => answerTo(packet, ACK.OK, params);
    switch (packet.command) {
      case COMMAND.TestAlive:
        return done();
      case COMMAND.ProtocolGetVersion:
        return done([protocolVersion]);
      case COMMAND.GetName:
        return done(ascii("m4wLinkproof"));
      case COMMAND.GetVersion:
        return done([200, 6]);
      case COMMAND.Exit:
        this.esc = undefined;
        this.isIn4Way = !passthrough;
        return done();
      case COMMAND.SetMode: {
        const mode = MODES[param];
        const isKnown = mode && (isCurrent || mode !== "arm");
        return isKnown ? done([isCurrent ? 0 : param]) : answerTo(packet, ACK.INVALID_PARAM);
      }
      case InitFlash:
      case Reset:
      case ClockLow:
        return this.select(packet, param);
      default:
        return this.access(packet, param);
    }
  }

  protected select(packet: Packet, channel: number): Packet {
    const { isCurrent } = this.settings;
    const esc = this.escs[channel];
    if (!esc) return answerTo(packet, ACK.INVALID_CHANNEL);
    if (packet.command === ClockLow && !has(esc.mode, "ClockLow")) return answerTo(packet, ACK.INVALID_CMD);
    this.esc = packet.command === InitFlash ? esc : undefined;
    if (this.esc) return answerTo(packet, ACK.OK, esc.identity(isCurrent));
    return answerTo(packet, ACK.OK, [isCurrent && packet.command === Reset ? 0 : channel]);
  }

  protected access(packet: Packet, param: number): Packet {
    const { command, address, params } = packet;
    const { isCurrent, esc: mode = "silabs" } = this.settings;
    const isEeprom = command === ReadEeprom || command === WriteEeprom;
    const isKnown = {
      [Read]: true,
      [Write]: true,
      [Verify]: isCurrent && mode === "arm",
      [EraseAll]: mode === "c2" || mode === "simonk",
      [PageErase]: has(mode, "PageErase"),
    }[command];
    if (!(isEeprom ? has(mode, "EEPROM") : isKnown)) return answerTo(packet, ACK.INVALID_CMD);
    const { esc } = this;
    if (!esc) return answerTo(packet, ACK.GENERAL_ERROR);
    if (command === PageErase) {
      const erased = esc.erase(param);
      return answerTo({ command, address: isCurrent ? erased : address }, ACK.OK, [param]);
    }
    if (command === EraseAll) {
      esc.flash.fill(0xff);
      return answerTo(packet, ACK.OK);
    }
    const isRead = command === Read || command === ReadEeprom;
    const cells = esc.cells(
      isEeprom ? esc.eeprom : esc.flash,
      address,
      isRead ? sizeFrom(param) : params.length,
    );
    if (!cells) return answerTo(packet, ACK.GENERAL_ERROR);
    if (command === Verify) return answerTo(packet, equal(cells, params) ? ACK.OK : ACK.VERIFY_ERROR);
    if (!isRead) esc.program(cells, params);
    return answerTo(packet, ACK.OK, isRead ? cells : undefined);
  }

  private reply(request: Message): Message {
    if (request.id !== ID.SET_PASSTHROUGH) return this.controller.answer(request);
    this.isIn4Way = true;
    return encode(request.version, "reply", request.id, Uint8Array.of(CHANNELS));
  }
}
