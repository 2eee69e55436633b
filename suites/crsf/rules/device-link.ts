import { concat, hexByte } from "../../../core/bytes.ts";
import { cut, faulty } from "../../../core/faults.ts";
import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { check, fail } from "../../../core/verdict.ts";
import { crsfCodec, encode, type Heard, HOST, is, NOBODY, ping, TYPE } from "../codec.ts";
import { findDevice, identify, learnAddress } from "../discovery.ts";
import { DEVICE_INFO } from "../editions.ts";
import { badCrc, badLengths, cutFrames, noises } from "../faults.ts";
import { type Answer, connect, Host, parameterCount } from "../host.ts";
import { unpack } from "../layout.ts";
import { send } from "../send.ts";
import { type CrsfRule, current, rev07 } from "../settings.ts";

export const cleanPing: CrsfRule = {
  id: "crsf.device.ping",
  level: "must",
  says: "A ping to all devices, and one to the device's own address, is answered with device information.",
  source: rev07("0x28 Parameter ping devices"),
  async run(bench) {
    const host = new Host(await bench.start(crsfCodec), bench);
    const { info, answersAll } = await findDevice(host);
    const answersOwn = await learnAddress(host, info, answersAll);
    if (answersAll || answersOwn) bench.establish();
    identify(bench, info);
    if (answersAll && answersOwn) return;
    const own = hexByte(host.address);
    const [lost, other] = answersAll ? [own, "all"] : ["all devices", own];
    fail({
      expected: `an answer to a ping to ${lost}`,
      observed: `one only to a ping to ${other}`,
      doubtful: true,
    });
  },
};

export const linkRules: CrsfRule[] = [
  {
    id: "crsf.device.device-info",
    level: "must",
    says: "Device information is a name that ends in 00, three 32-bit IDs, a parameter count and a version.",
    source: rev07("0x29 Parameter device information"),
    async run(bench) {
      const { info: frame } = await connect(bench);
      const { missing, rest } = unpack(DEVICE_INFO, frame.payload);
      const expected = "a name that ends in 00, and 14 bytes after it";
      check(!missing, { expected, observed: `that it ends before its ${missing?.name} does`, frame });
      const observed = `${count(rest.length, "byte")} more`;
      check(rest.length === 0 || bench.settings.edition.extraBytes, { expected, observed, frame });
    },
  },
  {
    id: "crsf.device.reply-address",
    level: "must",
    says: "An answer goes to the origin of the question, and bears the device's own address as its origin.",
    source: rev07("Routing, and 0x29 Parameter device information"),
    async run(bench) {
      const { host, info } = await connect(bench);
      for (const asker of [HOST, host.guest]) {
        const expected = `an answer from ${hexByte(host.address)} to ${hexByte(asker)}`;
        const answers = [
          await host.demand(expected, host.ping(asker), host.from(TYPE.deviceInfo)),
          parameterCount(info) && (await host.ask(host.read(1, 0, asker), host.from(TYPE.entry))),
        ];
        for (const frame of answers) {
          if (!frame || (frame.destination === asker && frame.origin === host.address)) continue;
          fail({ expected, observed: frame.label, frame });
        }
      }
    },
  },
  {
    id: "crsf.device.other-address",
    level: "must",
    says: "A ping or a read for another address is not answered.",
    source: rev07("0x28 Parameter ping devices"),
    async run(bench) {
      const { host } = await connect(bench);
      const isOwn = host.from(TYPE.deviceInfo, TYPE.entry);
      const wanted = (frame: Heard): frame is Answer =>
        (is()(frame) && frame.origin === NOBODY) || isOwn(frame);
      for (const other of [NOBODY, host.address === 0xee ? 0xec : 0xee]) {
        await host.expectIgnored(`a ping for ${hexByte(other)}`, ping(other, host.prober), wanted);
        await host.expectIgnored(`a read for ${hexByte(other)}`, host.read(1, 0, host.prober, other), wanted);
      }
    },
  },
  {
    id: "crsf.device.bad-crc",
    level: "must",
    says: "A ping or a read with a wrong CRC is not answered, and a later ping is.",
    source: rev07("CRC"),
    async run(bench) {
      const { host } = await connect(bench);
      for (const frame of [host.ping(host.prober), host.read(1, 0, host.prober)])
        await host.expectIgnored("a frame with a wrong CRC", badCrc(frame, bench.random));
    },
  },
  {
    id: "crsf.device.garbage",
    level: "must",
    says: "After noise and an idle gap, a ping is answered again.",
    source: unwritten("a line picks up noise, and no frame is ever resent"),
    async run(bench) {
      const { host } = await connect(bench);
      for (const noise of noises(bench.random)) {
        await send(host.wire, noise);
        await host.expectRecovery("noise");
      }
    },
  },
  {
    id: "crsf.device.truncated",
    level: "must",
    says: "After a frame that stops short and an idle gap, a ping is answered again.",
    source: unwritten("a device may be plugged in, or lose bytes, in the middle of a frame"),
    async run(bench) {
      const { host } = await connect(bench);
      for (const frame of [...cutFrames(bench.random), cut(host.read(1), 5)]) {
        await send(host.wire, frame);
        await host.expectRecovery(`a frame ${frame.fault}`);
      }
    },
  },
  {
    id: "crsf.device.bad-length",
    level: "must",
    says: "A ping whose length byte is 0, 1 or 63 to 255 is not answered, and a later ping is.",
    source: rev07("Frame Structure, and Chunks"),
    needs: ["bad-crc"],
    async run(bench) {
      const { host } = await connect(bench);
      for (const frame of badLengths(host.ping(host.prober), bench.random))
        await host.expectIgnored(`a ping of ${frame.fault}`, frame);
    },
  },
  {
    id: "crsf.device.extra-bytes",
    level: "must",
    says: "A ping with bytes after its known fields is answered.",
    source: current("Frame Details"),
    profiles: ["current"],
    async run(bench) {
      const { host } = await connect(bench);
      const longer = encode(TYPE.ping, concat(host.ping().bytes.subarray(3, -1), [0, 0]));
      await host.demand("device information", faulty(longer, "2 extra bytes"), host.from(TYPE.deviceInfo));
    },
  },
];
