import type { Frame } from "../../../core/frame.ts";
import type { Peer } from "../../../core/suite.ts";
import { LOW, rcFrame, withSlot2 } from "../channels.ts";
import { type CrsfFrame, encode, firmwareCodec, TYPE } from "../codec.ts";
import { pack, type Values } from "../layout.ts";
import type { Settings } from "../settings.ts";

const TELEMETRY: readonly [type: number, Values][] = [
  [TYPE.gps, { latitude: 473_769_000, longitude: 85_417_000, heading: 9000, altitude: 1408, satellites: 9 }],
  [TYPE.battery, { voltage: 168, current: 12, capacity: 340, remaining: 87 }],
  [TYPE.heartbeat, { origin: 0xec }],
  [TYPE.linkStatistics, { "uplink RSSI 1": 60, "uplink quality": 100, "RF mode": 2, "downlink quality": 99 }],
  [TYPE.attitude, { pitch: -1200, roll: 300, yaw: 15_700 }],
  [TYPE.flightMode, { mode: "ACRO" }],
];

/** Sends RC frames with every channel low, and telemetry between them. */
export class Source {
  protected periodMs = 50;

  constructor(protected readonly peer: Peer<Settings>) {}

  async run(): Promise<void> {
    const wire = this.peer.wire(firmwareCodec);
    const telemetry = TELEMETRY.map(([type, values]) => this.telemetry(type, values));
    const channels = this.channels();
    for (let round = 0; !wire.closed; round++) {
      await wire.sendTogether(
        channels,
        ...telemetry.filter((_, index) => index === round % telemetry.length),
      );
      await wire.during(this.periodMs);
    }
  }

  protected channels(): Frame {
    return rcFrame(withSlot2(LOW));
  }

  protected telemetry(type: number, values: Values): CrsfFrame {
    return encode(type, pack(this.peer.settings.edition.frames[type]?.layout ?? [], values));
  }
}
