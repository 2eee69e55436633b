import { hexByte } from "../../../core/bytes.ts";
import { faulty } from "../../../core/faults.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { BROADCAST, type CrsfFrame, encode, is, NOBODY, ping, senderOf, TYPE } from "../codec.ts";
import { badCrc } from "../faults.ts";
import { pack } from "../layout.ts";
import { copiesOn, join, type Network, STRAY_MS, startRouter } from "../network.ts";
import { send } from "../send.ts";
import { type CrsfRule, rev07 } from "../settings.ts";
import { IDLE_GAP_MS } from "../timing.ts";

const LOOP_ROUNDS = 5;

/** The router's own address: the one that it alone names on every link, when it is pinged or unasked. */
async function ownAddress(network: Network, ms: number): Promise<number | undefined> {
  const candidates = () => {
    const [first = [], ...others] = network.ports.map(({ heard }) =>
      heard.filter(is(TYPE.deviceInfo, TYPE.heartbeat, TYPE.ping)).map(senderOf),
    );
    const isOurs = (origin?: number) => network.ports.some(({ address }) => address === origin);
    return [...new Set(first)].filter(
      (origin) => !isOurs(origin) && others.every((some) => some.includes(origin)),
    );
  };
  for (const { wire, address } of network.ports) await send(wire, ping(BROADCAST, address));
  await network.listen(ms, () => candidates().length > 0);
  await network.listen(STRAY_MS);
  return candidates().length === 1 ? candidates()[0] : undefined;
}

/** Sends one of the router's own frames several times on its first link. */
async function timesForwarded(network: Network, frame: CrsfFrame): Promise<number> {
  const [port] = network.ports;
  for (const { heard } of network.ports) heard.length = 0;
  for (let round = 0; round < LOOP_ROUNDS; round++) {
    await send(port.wire, faulty(frame, "as if through a loop"));
    await setUp(() => network.expectInStep(port, network.others(port)));
  }
  await network.listen(STRAY_MS);
  // What it sends by itself looks the same, but comes out on every link, the first one too.
  const [unasked = 0, ...others] = network.ports.map((each) => copiesOn(each, frame).length);
  return Math.max(...others) - unasked;
}

export const routerRules: CrsfRule[] = [
  {
    id: "crsf.router.forward-broadcast",
    level: "must",
    says: "A broadcast frame from any link comes out unchanged on every other link.",
    source: rev07("Routing"),
    async run(bench) {
      const network = await startRouter(bench);
      for (const port of network.ports) await network.expectInStep(port, network.others(port), true);
      bench.establish();
      for (const port of network.ports)
        await network.expectForwarded(network.broadcast(), port, network.others(port));
    },
  },
  {
    id: "crsf.router.no-echo",
    level: "must",
    says: "No frame is sent back on the link that it came from.",
    source: rev07("Routing"),
    async run(bench) {
      const network = await join(bench);
      for (const port of network.ports) {
        const frames = [
          network.broadcast(),
          network.question(port, NOBODY),
          network.question(port, port.address),
        ];
        for (const frame of frames) {
          await send(port.wire, frame);
          await network.listen(IDLE_GAP_MS);
        }
        await setUp(() => network.expectInStep(port, network.others(port)));
        await network.listen(STRAY_MS);
        for (const frame of frames) network.expectAbsent(frame.label, frame, [port]);
      }
    },
  },
  {
    id: "crsf.router.learn-route",
    level: "must",
    says: "An extended frame for an address that was an origin on one link comes out on that link alone.",
    source: rev07("Routing"),
    async run(bench) {
      const network = await join(bench);
      for (const port of network.ports) {
        await send(port.wire, network.question(port, NOBODY));
        await setUp(() => network.expectInStep(port, network.others(port)));
      }
      for (const [index, to] of network.ports.entries()) {
        const from = network.ports[index + 1] ?? network.ports[0];
        const frame = network.question(from, to.address);
        await network.expectForwarded(frame, from, [to]);
        await network.listen(STRAY_MS);
        const bystanders = network.others(from).filter((port) => port !== to);
        const what = `a frame for ${hexByte(to.address)}, which is on ${to.name},`;
        network.expectAbsent(what, frame, bystanders);
      }
      if (network.ports.length === 2)
        bench.note("With two links, only delivery was seen: it takes three to tell a route from a flood.");
    },
  },
  {
    id: "crsf.router.flood-unknown",
    level: "must",
    says: "An extended frame for an address that was never an origin comes out on every other link.",
    source: rev07("Routing"),
    async run(bench) {
      const network = await join(bench);
      for (const port of network.ports)
        await network.expectForwarded(network.question(port, NOBODY), port, network.others(port));
    },
  },
  {
    id: "crsf.router.drop-corrupt",
    level: "must",
    says: "A frame with a wrong CRC is not forwarded, and a later good one is.",
    source: rev07("CRC, and Routing"),
    async run(bench) {
      const network = await join(bench);
      for (const port of network.ports) {
        const frames = [network.broadcast(), network.question(port, NOBODY)].map((frame) =>
          badCrc(frame, bench.random),
        );
        for (const frame of frames) {
          await send(port.wire, frame);
          await network.listen(IDLE_GAP_MS);
          await network.expectInStep(port, network.others(port));
        }
        await network.listen(STRAY_MS);
        for (const frame of frames)
          network.expectAbsent("a frame with a wrong CRC", frame, network.others(port));
      }
    },
  },
  {
    id: "crsf.router.loop",
    level: "should",
    says: "A ping or heartbeat with the router's own address, which only a loop brings back, is not sent round again.",
    source: rev07("Routing"),
    async run(bench) {
      const { address, replyTimeout, edition } = bench.settings;
      const network = await join(bench);
      const own = address ?? (await ownAddress(network, replyTimeout));
      if (own === undefined) skip("The DUT shows no address of its own; --set address=HEX gives it.");
      const heartbeat = encode(
        TYPE.heartbeat,
        pack(edition.frames[TYPE.heartbeat]?.layout ?? [], { origin: own }),
      );
      for (const frame of [ping(BROADCAST, own), heartbeat]) {
        const copies = await timesForwarded(network, frame);
        check(copies < LOOP_ROUNDS - 1, {
          expected: `its own ${frame.label} to go no further`,
          observed: `${copies} of ${LOOP_ROUNDS} forwarded`,
          doubtful: true,
        });
      }
    },
  },
];
