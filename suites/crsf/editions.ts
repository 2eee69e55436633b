import { CHANNEL_BYTES } from "./channels.ts";
import { type CrsfFrame, TYPE } from "./codec.ts";
import { type Field, int, type Layout, text, uint } from "./layout.ts";

interface Shape {
  readonly layout: Layout;
  /** More bytes may follow the fields. */
  readonly open?: boolean;
}

interface Command extends Shape {
  readonly name: string;
  readonly group: number;
  readonly id: number;
}

/** What a document says of the frames' contents. */
export interface Edition {
  /** By type. */
  readonly frames: Readonly<Record<number, Shape>>;
  readonly commands: readonly Command[];
  /** Any frame may have bytes after its known fields. */
  readonly extraBytes: boolean;
  /** Folders list their children, and parameter 0 may be the root. */
  readonly childLists: boolean;
  /** A COMMAND entry may lack the chunks-remaining byte. */
  readonly shortCommandEntry: boolean;
  /** A STRING entry has a default text after its value. */
  readonly stringDefault: boolean;
}

const fixed = (...layout: Field[]): Shape => ({ layout });
const open = (...layout: Field[]): Shape => ({ layout, open: true });
/** Fields that have no range to check. */
const bytes = (amount: number): Field[] => Array.from({ length: amount }, (_, at) => uint(`byte ${at}`));
const known = (group: number, id: number, name: string, shape = fixed()): Command => ({
  group,
  id,
  name,
  ...shape,
});

const linkStatistics = (mostMode: number | undefined, mostPower: number) =>
  fixed(
    uint("uplink RSSI 1"),
    uint("uplink RSSI 2"),
    uint("uplink quality", 8, 100),
    int("uplink SNR", 8),
    uint("antenna", 8, 1),
    uint("RF mode", 8, mostMode),
    uint("power", 8, mostPower),
    uint("downlink RSSI"),
    uint("downlink quality", 8, 100),
    int("downlink SNR", 8),
  );

const gps = (speedUnit: string) =>
  fixed(
    int("latitude", 32, 900_000_000),
    int("longitude", 32, 1_800_000_000),
    uint(`ground speed in ${speedUnit}`, 16),
    uint("heading", 16, 36_000),
    uint("altitude", 16),
    uint("satellites"),
  );

const attitude = (limit?: number) => fixed(...["pitch", "roll", "yaw"].map((name) => int(name, 16, limit)));
const oneWayStatistics = [uint("RSSI"), uint("RSSI percent", 8, 100), uint("quality", 8, 100), ...bytes(2)];

export const DEVICE_INFO: Layout = [
  text("name"),
  uint("serial number", 32),
  uint("hardware ID", 32),
  uint("firmware ID", 32),
  uint("parameters"),
  uint("parameter version"),
];

const FRAMES = {
  [TYPE.battery]: fixed(
    uint("voltage", 16),
    uint("current", 16),
    uint("capacity", 24),
    uint("remaining", 8, 100),
  ),
  [TYPE.channels]: fixed(...bytes(CHANNEL_BYTES)),
  [TYPE.flightMode]: fixed(text("mode")),
  [TYPE.ping]: fixed(),
  [TYPE.deviceInfo]: fixed(...DEVICE_INFO),
  [TYPE.entry]: open(uint("parameter"), uint("chunks remaining")),
  [TYPE.read]: fixed(uint("parameter"), uint("chunk")),
  [TYPE.write]: open(uint("parameter"), uint("value")),
  [TYPE.command]: open(uint("command"), uint("command CRC")),
};

/** Neither document gives the bit order of a colour, so only its size is known. */
const COLOUR = 3;
export const COMMAND_ACK = 0xff;

const COMMANDS = [
  known(0x01, 0x01, "force disarm"),
  known(0x01, 0x02, "scale channel", open()),
  known(0x03, 0x01, "Bluetooth reset"),
  known(0x03, 0x02, "Bluetooth enable", fixed(uint("enable", 8, 1))),
  known(0x03, 0x64, "Bluetooth echo", open()),
  known(0x05, 0x01, "OSD buttons", fixed(uint("buttons"))),
  known(0x08, 0x01, "VTX channel", fixed(uint("channel", 8, 47))),
  known(0x08, 0x02, "VTX frequency", fixed({ ...uint("frequency", 16), range: [5000, 6000] })),
  known(0x08, 0x03, "VTX power", fixed(uint("power", 8, 3))),
  known(0x08, 0x05, "VTX power up"),
  known(0x09, 0x01, "LED default"),
  known(0x09, 0x02, "LED colour", fixed(...bytes(COLOUR))),
  known(0x09, 0x03, "LED pulse", fixed(...bytes(2 + 2 * COLOUR))),
  known(0x0a, 0x0a, "start bootloader"),
  known(0x0a, 0x0b, "erase memory"),
];

export const REV07: Edition = {
  frames: {
    ...FRAMES,
    [TYPE.gps]: gps("0.01 km/h"),
    [TYPE.heartbeat]: fixed(uint("origin")),
    [TYPE.videoTransmitter]: fixed(
      uint("origin"),
      uint("SmartAudio version", 3, 1),
      uint("status", 5),
      uint("channel", 8, 47),
      uint("frequency", 16),
      uint("pit mode", 4, 2),
      uint("power", 4, 3),
    ),
    [TYPE.linkStatistics]: linkStatistics(2, 6),
    [TYPE.attitude]: attitude(),
  },
  commands: [
    ...COMMANDS,
    known(0x08, 0x04, "VTX pit mode", fixed(uint("pit mode", 8, 2))),
    known(0x09, 0x03, "LED blink", fixed(...bytes(2 + 2 * COLOUR))),
    known(0x09, 0x04, "LED shift", fixed(...bytes(2 + COLOUR))),
  ],
  extraBytes: false,
  childLists: false,
  shortCommandEntry: true,
  stringDefault: true,
};

export const CURRENT: Edition = {
  frames: {
    ...FRAMES,
    [TYPE.gps]: gps("0.1 km/h"),
    [TYPE.gpsTime]: fixed(
      int("year", 16),
      uint("month", 8, 12),
      uint("day", 8, 31),
      uint("hour", 8, 23),
      ...bytes(4),
    ),
    [TYPE.gpsExtended]: fixed(...bytes(20)),
    [TYPE.variometer]: fixed(int("vertical speed", 16)),
    [TYPE.altitude]: fixed(uint("altitude", 16), int("vertical speed", 8)),
    [TYPE.airspeed]: fixed(uint("airspeed", 16)),
    [TYPE.heartbeat]: fixed(uint("origin", 16, 0xff)),
    [TYPE.rpm]: open(uint("source"), int("RPM", 24)),
    [TYPE.temperature]: open(uint("source"), int("temperature", 16)),
    [TYPE.voltages]: open(uint("source"), uint("voltage", 16)),
    [TYPE.vtxTelemetry]: fixed(uint("origin"), uint("power"), uint("frequency", 16), uint("pit mode")),
    [TYPE.barometer]: fixed(int("pressure", 32), int("temperature", 32)),
    [TYPE.magnetometer]: fixed(...bytes(6)),
    [TYPE.accelGyro]: fixed(...bytes(18)),
    // Each make of radio numbers its own RF modes.
    [TYPE.linkStatistics]: linkStatistics(undefined, 8),
    [TYPE.repeaterStatistics]: linkStatistics(undefined, 8),
    [TYPE.rxStatistics]: fixed(...oneWayStatistics),
    [TYPE.txStatistics]: fixed(...oneWayStatistics, uint("frame rate")),
    [TYPE.attitude]: attitude(31_416),
    [TYPE.mavlink]: fixed(...bytes(9)),
    [TYPE.espNow]: fixed(...bytes(52)),
  },
  commands: [
    ...COMMANDS,
    known(0x08, 0x04, "VTX pit mode", fixed(uint("pit mode"))),
    known(0x08, 0x06, "VTX dynamic power", fixed(uint("power"))),
    known(0x08, 0x08, "VTX power in dBm", fixed(uint("power"))),
    known(0x09, 0x04, "LED blink", fixed(...bytes(2 + 2 * COLOUR))),
    known(0x09, 0x05, "LED shift", fixed(...bytes(2 + COLOUR))),
    known(0x0a, 0x70, "speed proposal", fixed(uint("port"), uint("baud", 32))),
    known(0x0a, 0x71, "speed response", fixed(uint("port"), uint("accepted", 8, 1))),
    known(0x10, 0x01, "bind"),
    known(0x10, 0x02, "cancel bind"),
    known(0x10, 0x03, "set bind ID", open()),
    known(0x10, 0x05, "select model", fixed(uint("model"))),
    known(0x10, 0x06, "query model"),
    known(0x10, 0x07, "current model", fixed(uint("model"))),
    known(0x10, 0x0a, "enable telemetry"),
    known(0x10, 0x0b, "disable telemetry"),
    known(0x20, 0x01, "subscribe", fixed(uint("type"), uint("interval", 16))),
    known(0x20, 0x02, "unsubscribe", fixed(uint("type"))),
    known(0x22, 0x01, "pop-up", open(text("header"), text("message"), uint("timeout"), uint("closable"))),
    known(0x22, 0x02, "pop-up answer", fixed(uint("value"), uint("accepted", 8, 1))),
  ],
  extraBytes: true,
  childLists: true,
  shortCommandEntry: false,
  stringDefault: false,
};

export const commandOf = ({ commands }: Edition, [group, id]: Uint8Array): Command | undefined =>
  commands.find((each) => each.group === group && each.id === id);

/** The shape that the edition gives a frame, and the bytes that are to have it. */
export function contentOf(
  edition: Edition,
  frame: CrsfFrame,
): (Shape & { name: string; bytes: Uint8Array }) | undefined {
  const { type, payload, label } = frame;
  const command = type === TYPE.command && payload.length > 2 && commandOf(edition, payload);
  if (command) return { ...command, name: `the command "${command.name}"`, bytes: payload.subarray(2, -1) };
  const shape = edition.frames[type];
  return shape && { ...shape, name: label, bytes: payload };
}
