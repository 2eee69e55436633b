import { ascii, concat, equal } from "../../../core/bytes.ts";
import { cut, faulty, flip, garbage } from "../../../core/faults.ts";
import { junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { check } from "../../../core/verdict.ts";
import { encode, HEADER_SIZE, ID, nameOf } from "../codec.ts";
import { isInert } from "../guard.ts";
import { begin } from "../polling.ts";
import { byteByByte } from "../probes.ts";
import { type MspRule, tutorial } from "../settings.ts";

const LONGEST_V2_PAYLOAD = 0xffff;

export const framingRules: MspRule[] = [
  {
    id: "msp.device.bad-checksum",
    level: "must",
    says: "A request with a wrong checksum gets no data, and one of the next two requests is answered.",
    source: tutorial("1.2"),
    async run(bench) {
      const device = await begin(bench);
      const expected = "no data for a request with a wrong checksum";
      const damaged = Array.from({ length: 8 }, (_, bit) => flip(device.request(), -1, 1 << bit));
      for (const frame of bench.random.shuffle(damaged)) {
        if (!frame.bytes.subarray(-1).every(isInert)) continue;
        await device.wire.send(frame);
        await device.wire.expectNone(expected, device.timeout / 20, device.isData());
      }
      await device.wire.expectNone(expected, device.timeout, device.isData());
      await device.ask(device.probe, 2, " after one with a wrong checksum");
    },
  },
  {
    id: "msp.device.wrong-direction",
    level: "must",
    says: "A frame with the direction > is not answered.",
    source: tutorial("1.3"),
    async run(bench) {
      const device = await begin(bench);
      const reply = encode(bench.settings.version, "reply", device.probe);
      await device.wire.send(faulty(reply, "the direction of a reply"));
      await device.wire.expectNone(
        "no answer to a frame with the direction >",
        device.timeout,
        (frame) => (frame.kind === "error" || device.isData()(frame)) && !equal(frame.bytes, reply.bytes),
      );
      await device.recover("a frame with the direction >");
    },
  },
  {
    id: "msp.device.garbage",
    level: "must",
    says: "After stray bytes and false starts, requests are answered again within 600 bytes.",
    source: tutorial("1.3"),
    async run(bench) {
      const device = await begin(bench);
      await device.wire.send(garbage(bench.random, 100, isInert));
      await device.recover("stray bytes");
      await device.wire.send(faulty(junk(ascii("$m<M<$$?X<$\r\n")), "false starts"));
      await device.recover("false starts");
    },
  },
  {
    id: "msp.device.truncated",
    level: "must",
    says: "After a frame that is cut short, requests are answered again within 600 bytes.",
    source: unwritten("a line can lose bytes, and a host can stop in the middle of a frame"),
    async run(bench) {
      const device = await begin(bench);
      const header = HEADER_SIZE[bench.settings.version];
      const cuts = [
        cut(device.request(), 1),
        cut(device.request(), header),
        cut(device.padded(32), header + bench.random.integer(1, 31)),
      ];
      for (const frame of cuts) {
        await device.wire.send(frame);
        await device.recover(`a frame ${frame.fault}`);
      }
    },
  },
  {
    id: "msp.device.oversized",
    level: "must",
    says: "After a frame that is longer than its buffer, requests are answered again within 600 bytes.",
    source: unwritten("one flipped bit in the length makes a frame longer than any buffer"),
    async run(bench) {
      const device = await begin(bench);
      const { version } = bench.settings;
      for (const length of [65, 193, version === 1 ? 254 : 300]) {
        await device.wire.send(faulty(device.padded(length), `${length} bytes of payload`));
        await device.recover(`a frame with ${length} bytes of payload`);
      }
      if (version === 1) return;
      const body = new Uint8Array(LONGEST_V2_PAYLOAD + 1);
      const header = device.request(device.probe, body.subarray(1));
      // A parser that does wait for it all would be deaf to the other rules.
      device.session.onLeave((wire) => wire.send(faulty(junk(body), "the rest of the frame")));
      await device.wire.send(cut(header, HEADER_SIZE[version]));
      await device.recover(`a header that promises ${LONGEST_V2_PAYLOAD} bytes`);
      device.session.onLeave(async () => {});
    },
  },
  {
    id: "msp.device.fragmented",
    level: "must",
    says: "A request that comes byte by byte is answered.",
    source: tutorial("1.3"),
    async run(bench) {
      const device = await begin(bench);
      await byteByByte(device.wire, device.request(), device.isData(), device.timeout);
    },
  },
  {
    id: "msp.device.back-to-back",
    level: "should",
    says: "Five requests in one write are all answered, in order.",
    source: unwritten("hosts send several requests without waiting"),
    needs: ["reply-format"],
    async run(bench) {
      const device = await begin(bench);
      const { reads } = bench.dialect;
      const ids = Array.from({ length: 5 }, (_, index) => reads[index % reads.length] ?? device.probe);
      await device.wire.sendTogether(...ids.map((id) => device.request(id)));
      for (const [index, id] of ids.entries()) {
        const expected = `answer ${index + 1} of 5, to ${nameOf(id)}`;
        const frame = await device.wire.expect(expected, device.timeout, (frame) =>
          ids.some((asked) => device.isData(asked)(frame)),
        );
        // It may be no more than one request that was missed.
        check(device.isData(id)(frame), { expected, observed: frame.label, frame, doubtful: true });
      }
    },
  },
  {
    id: "msp.device.header-in-payload",
    level: "must",
    says: "A request inside another frame's payload is data, and is not answered.",
    source: tutorial("1.3"),
    needs: ["reply-format"],
    async run(bench) {
      const device = await begin(bench);
      const { random, dialect } = bench;
      const outerId = dialect.reads[1] ?? (device.probe === ID.STATUS ? ID.ATTITUDE : ID.STATUS);
      const outer = device.harmless(() =>
        device.request(outerId, concat(random.plain(2), device.request().bytes, random.plain(2))),
      );
      await device.wire.send(faulty(outer, `${device.request().label} as its payload`));
      await device.wire.expectNone(
        "no answer to a request inside a payload",
        device.timeout,
        device.isData(),
      );
      await device.recover("a header inside a payload");
    },
  },
];
