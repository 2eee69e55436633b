// Habits of real programs that are legal, or that break one rule and must leave the others alone.
import { describe, expect, test } from "vitest";
import { concat } from "../../../core/bytes.ts";
import { Violation } from "../../../core/verdict.ts";
import { memoryDut } from "../../../drivers/memory.ts";
import { ACK, NAK, SUB } from "../../../suites/xmodem/codec.ts";
import { xmodem } from "../../../suites/xmodem/index.ts";
import { STANDARD } from "../../../suites/xmodem/profiles.ts";
import { Receiver } from "../../../suites/xmodem/receiver.ts";
import { Sender } from "../../../suites/xmodem/sender.ts";
import { judgeInMemory, reasonsFor, rulesWith } from "../../support/memory.ts";
import { quit } from "../variant.ts";
import { receiversFrom } from "./faulty-receivers.ts";
import { sendersFrom } from "./faulty-senders.ts";

const receiver = receiversFrom(Receiver);
const sender = sendersFrom(Sender);
const OWN_FILE = { name: "own.bin", bytes: Uint8Array.from({ length: 600 }, (_, at) => at % 251) };

/** One process for all rules, which starts over after each transfer and cannot be reset. */
function device(program) {
  const forever = async (peer) => {
    const wires = [];
    const wire = (codec) => wires[wires.push(peer.wire(codec)) - 1];
    while (!wires.at(-1)?.closed) {
      await program({ ...peer, wire, files: [OWN_FILE] }).catch((error) => {
        if (!(error instanceof Violation)) throw error;
      });
      wires.at(-1).release();
    }
  };
  const dut = memoryDut(forever, STANDARD, {
    fresh: false,
    takesFiles: false,
    toldWhereToStore: false,
    mostAtOnce: 1,
  });
  const started = [];
  return {
    ...dut,
    async start(options) {
      if (started.length === 0) started.push(await dut.start(options));
      return {
        link: started[0].link,
        needsLeaving: true,
        async prepare() {},
        async readBack() {},
        stop: async () => ({}),
      };
    },
    close: async () => void (await started[0]?.stop()),
  };
}

async function expectBroken(role, program, { broken, rules, staysUp }) {
  const { record } = await judgeInMemory(xmodem, role, program, {
    ...(rules && { only: rules.map((rule) => `*.${rule}`) }),
    ...(staysUp && { duts: { [role]: device(program) }, skip: ["*wrap"] }),
  });
  const why = reasonsFor(record, "fail", "warn", "inconclusive", "error").join("\n");
  expect(rulesWith(record, "fail", "warn", "inconclusive", "error"), why).toEqual(broken);
  expect(rulesWith(record, "pass", "fail", "warn")).toEqual(expect.arrayContaining(rules ?? ["eot"]));
  expect(record.results.filter(({ attempts }) => attempts > 1).map(({ id }) => id)).toEqual([]);
}

describe("a receiver", () => {
  test("may acknowledge the CANs once the line is quiet", async () => {
    const program = receiver({
      async onCan(inARow) {
        if (inARow < 2) return;
        await this.wire.untilQuiet(1600);
        await this.wire.send(ACK).then(quit);
      },
    });
    await expectBroken("receiver", program, { rules: ["cancel"], broken: [] });
  });

  test("that cancels at a file's third error breaks retries, not bad-check", async () => {
    const program = receiver({
      async countError() {
        this.total = (this.total ?? 0) + 1;
        if (this.total === 3) await this.abort("", "");
      },
    });
    await expectBroken("receiver", program, {
      rules: ["bad-check", "purge", "retries"],
      broken: ["retries"],
    });
  });

  test("may give up by starting over without a CAN", async () => {
    const program = receiver({ async cancel() {} }, { requests: ["NAK"] });
    await expectBroken("receiver", program, { rules: ["give-up"], broken: [], staysUp: true });
  });

  test("may give up with an ACK, if it takes no more", async () => {
    const program = receiver({
      cancel() {
        return this.wire.send(ACK);
      },
    });
    await expectBroken("receiver", program, { rules: ["give-up"], broken: [] });
  });

  test.each([
    ["skips", async () => {}],
    [
      "refuses",
      function () {
        return this.wire.untilQuiet(1000).then(() => this.hasBegun && this.wire.send(NAK));
      },
    ],
  ])("that stays up and %s CAN breaks cancel alone", async (_, onCan) => {
    await expectBroken("receiver", receiver({ onCan }), { broken: ["cancel"], staysUp: true });
  });
});

describe("a sender", () => {
  test("that always ends with one 1A and then zeros breaks padding alone", async () => {
    const program = sender({
      split(file) {
        return super.split(concat(file, [SUB], new Uint8Array(127 - (file.length % 128))));
      },
    });
    await expectBroken("sender", program, {
      rules: ["exact-multiple", "empty-file", "padding"],
      broken: ["padding"],
    });
  });

  test("that cancels at a file's third NAK breaks retries, not nak-resend", async () => {
    const program = sender({
      async outcome() {
        const answer = await super.outcome();
        if (answer?.kind === "NAK") this.total = (this.total ?? 0) + 1;
        if (this.total === 3) await this.giveUp().then(quit);
        return answer;
      },
    });
    await expectBroken("sender", program, { rules: ["nak-resend", "retries"], broken: ["retries"] });
  });

  test("may give up by starting over without a CAN", async () => {
    const program = sender({ async giveUp() {}, opens: ({ kind }) => kind === "NAK" });
    await expectBroken("sender", program, { rules: ["give-up"], broken: [], staysUp: true });
  });

  test("that stays up and ignores CAN breaks cancel alone", async () => {
    await expectBroken("sender", sender({ isCancel: () => false }), { broken: ["cancel"], staysUp: true });
  });
});
