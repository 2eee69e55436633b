import { flip } from "../../../core/faults.ts";
import type { Frame, Junk } from "../../../core/frame.ts";
import { unwritten } from "../../../core/suite.ts";
import { fail, setUp, skip } from "../../../core/verdict.ts";
import type { Wire } from "../../../core/wire.ts";
import { encode, type Message, mspCodec } from "../codec.ts";
import { ObligingController } from "../controller.ts";
import { failForSilence, patienceFor } from "../patience.ts";
import { type MspBench, type MspRule, tutorial } from "../settings.ts";

/** Enough to be past a host's opening questions, on whose failure it may well give up. */
const WATCHED_REQUESTS = 24;
const WATCHED_MS = 3000;
/** One further request may have been under way already, so it takes two to show that a host carries on. */
const FURTHER_REQUESTS = 2;

const isRequest = <F extends Message | Junk>(frame: F): frame is F & Message => frame.kind === "request";

/** Serves a host for a while, and gives the IDs that it asked for and the first frame that is no good request. */
async function watch(wire: Wire<Message>, { settings, clock, dut }: MspBench) {
  const controller = new ObligingController();
  const ids: number[] = [];
  let wrong: Frame | undefined;
  let until = Number.POSITIVE_INFINITY;
  while (ids.length < WATCHED_REQUESTS && (ids.length <= FURTHER_REQUESTS || clock.now() < until)) {
    const request = await wire.next(patienceFor(wire, settings.requestTimeout), (frame) => {
      // A host that was running before we listened may be in the middle of a frame.
      const isTail = frame.kind === "junk" && ids.length === 0 && !dut.fresh;
      if (!isTail && (!isRequest(frame) || frame.problem)) wrong ??= frame;
      return isRequest(frame);
    });
    if (!request || !isRequest(request)) break;
    if (ids.length === 0) until = clock.now() + WATCHED_MS;
    ids.push(request.id);
    await wire.send(controller.answer(request));
  }
  return { ids, wrong };
}

const requestFormat: MspRule = {
  id: "msp.host.request-format",
  level: "must",
  says: "A host sends nothing but requests, each with the direction <, a true length and a true checksum.",
  source: tutorial("1.2"),
  async run(bench) {
    const { wire } = await bench.start(mspCodec);
    const { ids, wrong } = await watch(wire, bench);
    bench.dialect.requests = ids;
    if (ids.length > 0) bench.establish();
    if (wrong) fail({ expected: "an intact request", observed: wrong.problem ?? wrong.label, frame: wrong });
    if (ids.length === 0) failForSilence("a request", wire, bench.settings.requestTimeout);
  },
};

type Fault = (wire: Wire<Message>, reply: Message, bench: MspBench) => Promise<unknown>;

function carriesOn(name: string, what: string, why: string, fault: Fault): MspRule {
  return {
    id: `msp.host.${name}`,
    level: "should",
    says: `After ${what}, a host goes on sending requests.`,
    source: unwritten(why),
    async run(bench) {
      const { wire } = await bench.start(mspCodec);
      const controller = new ObligingController();
      const { requests = [] } = bench.dialect;
      const further = Math.min(FURTHER_REQUESTS, requests.length - 1);
      // The first ID that comes round again is one that it polls, not one of its opening questions.
      const polled = requests.findIndex((id, index) => requests.indexOf(id) < index);
      const unharmed = Math.min(polled < 0 ? requests.length : polled, requests.length - 1 - further);
      const nextReply = async (expected: string) =>
        controller.answer(
          await wire.expect(expected, patienceFor(wire, bench.settings.requestTimeout), isRequest),
        );
      for (let left = unharmed; left > 0; left--) await wire.send(await setUp(() => nextReply("a request")));
      await fault(wire, await setUp(() => nextReply("a request")), bench);
      if (further === 0 && !(await wire.next(bench.settings.requestTimeout, isRequest)))
        skip("The host sends a single request, so there is nothing for it to carry on with.");
      for (let left = further; left > 0; left--)
        await wire.send(await nextReply(`more requests after ${what}`));
    },
  };
}

export const hostRules: MspRule[] = [
  requestFormat,
  carriesOn(
    "bad-reply",
    "a reply with a wrong checksum",
    "a line can damage bytes",
    (wire, reply, { random }) => wire.send(flip(reply, -1, 1 << random.integer(0, 7))),
  ),
  carriesOn(
    "lost-reply",
    "a reply that never comes",
    "firmware drops a damaged request",
    async (wire, reply) => wire.withhold(reply),
  ),
  carriesOn(
    "split-reply",
    "a reply that comes in pieces",
    "a serial line keeps no frame together",
    (wire, reply) => wire.sendInPieces(reply, Math.ceil(reply.bytes.length / 16), 3),
  ),
  carriesOn("error-reply", "an error reply", "firmware answers an ID that it lacks with one", (wire, reply) =>
    wire.send(encode(reply.version, "error", reply.id)),
  ),
];
