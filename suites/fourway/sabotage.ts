import type { Frame } from "../../core/frame.ts";
import { BOUNDED, fail, setUp } from "../../core/verdict.ts";
import { failForSilence } from "../msp/patience.ts";
import { Board } from "./board.ts";
import { ACK, answerTo, commandCodec, commandName, type Packet } from "./codec.ts";
import { Interface } from "./interface.ts";
import { Sequel } from "./sequel.ts";
import type { FourwayBench, Settings } from "./settings.ts";

/** More than hosts allow themselves, so that what one does on giving up is seen. */
const MOST_REPEATS = 12;

interface Failure {
  /** As in "after Write got …". */
  what: string;
  /** Stands in for the answer; without it there is none. */
  answer?(packet: Packet, good: Frame): Frame;
  /** How long the host is watched after it. */
  ms: number;
}

/** The answer that `packet` would have got, worked out on another board so that ours stays as it is. */
function dueAnswer(settings: Settings, earlier: readonly Packet[], packet: Packet): Frame {
  const twin = new Interface({ ...settings, passthrough: false });
  for (const each of earlier) twin.respond(each);
  return twin.respond(packet) ?? answerTo(packet, ACK.OK);
}

/** Makes the host's first `code` fail, and each repeat of it too. The ESC never carries it out. */
export async function sabotage(
  bench: FourwayBench,
  code: number,
  { what, answer, ms }: Failure,
): Promise<void> {
  const { settings } = bench;
  const { wire } = await bench.start(commandCodec);
  const board = new Board(wire, settings);
  const earlier: Packet[] = [];
  const failed = await setUp(async () => {
    for (;;) {
      const packet = await board.next(settings.requestTimeout);
      if (!packet) failForSilence(commandName(code), wire, settings.requestTimeout);
      if (packet.command === code) return packet;
      earlier.push(packet);
      await board.serve(packet);
    }
  });
  const good = dueAnswer(settings, earlier, failed);
  const sequel = new Sequel(earlier, failed);
  let packet: Packet | undefined = failed;
  let repeats = 0;
  for (let left = earlier.length + BOUNDED; packet && left > 0 && repeats < MOST_REPEATS; left--) {
    const move = sequel.judge(packet);
    if (move === "goes on") {
      const expected = `a repeat or a stop after ${failed.label} got ${what}`;
      fail({ expected, observed: `that it went on with ${packet.label}`, frame: packet });
    }
    if (move !== "repeats") await board.serve(packet);
    else if (answer) await wire.send(answer(packet, good));
    else wire.withhold(good);
    if (move === "stops") return;
    if (move === "repeats") repeats++;
    packet = await board.next(ms);
  }
}
