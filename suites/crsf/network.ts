import { concat, equal } from "../../core/bytes.ts";
import { slack } from "../../core/clock.ts";
import type { Frame } from "../../core/frame.ts";
import { fail, setUp, skip } from "../../core/verdict.ts";
import type { Wire } from "../../core/wire.ts";
import type { Heard } from "./codec.ts";
import { type CrsfFrame, crsfCodec, encode, extended, TYPE } from "./codec.ts";
import { send } from "./send.ts";
import type { CrsfBench } from "./settings.ts";
import { gapAfter, RECOVERY_BYTES, RETRY_MS, STARTUP_MS } from "./timing.ts";

/** One of the router's links, with the device that we play behind it. */
interface Port {
  /** As in "on the main link". */
  readonly name: string;
  readonly wire: Wire<CrsfFrame>;
  /** Always the same for a link, since a router that stays up keeps its table. */
  readonly address: number;
  readonly heard: Heard[];
}

const FIRST_ADDRESS = 0x90;
const MOST_KEPT = 5000;
const LOOK_MS = 10;
/** How long after the last copy of a frame a stray one is waited for. */
export const STRAY_MS = 200;

/** A router may put an address in place of the sync byte. */
export const copiesOn = ({ heard }: Port, { bytes }: Frame, end?: number): Heard[] =>
  heard.filter((frame) => equal(frame.bytes.subarray(1, end), bytes.subarray(1, end)));

/** Our side of all of a router's links. */
export class Network {
  private questions = 0;

  constructor(
    readonly ports: readonly [Port, Port, ...Port[]],
    private readonly bench: CrsfBench,
  ) {}

  others(port: Port): Port[] {
    return this.ports.filter((other) => other !== port);
  }

  /** A broadcast frame like no other. Routers keep heartbeats to themselves, so it is a flight mode. */
  broadcast(): CrsfFrame {
    const capitals = this.bench.random.plain(8).map((byte) => 0x41 + (byte % 26));
    return encode(TYPE.flightMode, concat(capitals, [0]));
  }

  /** An extended frame like no other of this rule. */
  question(from: Port, destination: number): CrsfFrame {
    return extended(TYPE.read, destination, from.address, [1 + (this.questions++ % 0xff), 0]);
  }

  /** Gathers what comes on all links, for `ms` or until `isDone`. */
  async listen(ms: number, isDone = () => false): Promise<boolean> {
    const { clock } = this.bench;
    for (const deadline = clock.now() + ms; ; ) {
      const open = this.ports.find(({ wire }) => !wire.closed);
      await open?.wire.pause(LOOK_MS);
      for (const { wire, heard } of this.ports) {
        heard.push(...wire.drain());
        heard.splice(0, heard.length - MOST_KEPT);
      }
      if (isDone()) return true;
      if (!open || clock.now() >= deadline) return false;
    }
  }

  /** Sends `frame`, which must come out on each of `to`. */
  async expectForwarded(frame: Frame, from: Port, to: readonly Port[]): Promise<void> {
    await send(from.wire, frame);
    await this.expectArrival([frame], from, to);
  }

  /** A violation if `frame` has come out on one of `ports`, whatever its CRC. */
  expectAbsent(what: string, frame: Frame, ports: readonly Port[]): void {
    for (const port of ports) {
      const [copy] = copiesOn(port, frame, -1);
      const expected = `${what} not to come out on ${port.name}`;
      if (copy) fail({ expected, observed: `${copy.label} there`, frame: copy });
    }
  }

  /** Sends broadcast frames on a link that may be starting or out of step, until one comes out on each of `to`. */
  async expectInStep(from: Port, to: readonly Port[], isStarting = false): Promise<void> {
    const sent: Frame[] = [];
    const tries = isStarting ? STARTUP_MS / RETRY_MS : RECOVERY_BYTES / this.broadcast().bytes.length;
    for (let isDone = false; !isDone && sent.length < tries; ) {
      const frame = this.broadcast();
      sent.push(frame);
      await send(from.wire, frame);
      isDone = await this.listen(
        isStarting ? RETRY_MS : gapAfter(sent.length),
        () => !this.lacking(sent, to),
      );
    }
    await this.expectArrival(sent, from, to);
  }

  private lacking(frames: readonly Frame[], to: readonly Port[]): Port | undefined {
    return to.find((port) => !frames.some((frame) => copiesOn(port, frame).length > 0));
  }

  private async expectArrival(frames: readonly Frame[], from: Port, to: readonly Port[]): Promise<void> {
    const { clock } = this.bench;
    const { replyTimeout } = this.bench.settings;
    if (this.lacking(frames, to))
      await this.listen(replyTimeout + slack(clock, replyTimeout), () => !this.lacking(frames, to));
    const port = this.lacking(frames, to);
    if (!port) return;
    fail({
      expected: `${frames[0]?.label} from ${from.name} to come out unchanged on ${port.name}`,
      observed: port.wire.absence(replyTimeout, "no such frame"),
      doubtful: true,
    });
  }
}

export async function startRouter(bench: CrsfBench): Promise<Network> {
  const [second, ...rest] = bench.dut.links;
  if (!second)
    skip("A router needs further links: links in the target file, or placeholders such as {tty:b}.");
  const session = await bench.start(crsfCodec);
  const port = (name: string, index: number): Port => ({
    name: name ? `the link "${name}"` : "the main link",
    wire: name ? session.wireTo(name, crsfCodec) : session.wire,
    address: FIRST_ADDRESS + index,
    heard: [],
  });
  const network = new Network(
    [port("", 0), port(second, 1), ...rest.map((name, index) => port(name, index + 2))],
    bench,
  );
  // A router that stays up may have left copies of the same frames from an earlier attempt.
  if (!bench.dut.fresh) for (const { wire } of network.ports) wire.drain();
  return network;
}

/** Starts the router, and waits until each link forwards. */
export async function join(bench: CrsfBench): Promise<Network> {
  const network = await startRouter(bench);
  for (const port of network.ports) await setUp(() => network.expectInStep(port, network.others(port), true));
  return network;
}
