import { expect, test } from "vitest";
import { encode, ID, mspCodec, packWords, request } from "../../../suites/msp/codec.ts";
import { Controller } from "../../../suites/msp/controller.ts";
import { msp } from "../../../suites/msp/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { judgeInMemory, reasonsFor, rulesWith } from "../../support/memory.ts";
import { controller, faultyDevices, faultyHosts, reading } from "./faulty.ts";

proveRules(msp, { device: faultyDevices, host: faultyHosts });

const responding = (respond) =>
  controller({
    respond(wire, asked) {
      return respond(wire, this.answer(asked), asked);
    },
  });
const NO_RC = ["set-rc", "set-rc-corrupt"];

test.each([
  [
    "knows ATTITUDE alone, and is silent on all else",
    responding(
      (wire, reply, { id, payload }) => id === ID.ATTITUDE && payload.length === 0 && wire.send(reply),
    ),
    NO_RC,
  ],
  [
    "takes 700 ms over each answer",
    responding((wire, reply) => wire.pause(700).then(() => wire.send(reply))),
    [],
  ],
  [
    "sends messages of its own",
    responding((wire, reply) => wire.sendTogether(encode(1, "reply", 182), reply)),
    [],
  ],
  ["sends jumbo replies", reading(ID.STATUS, () => new Uint8Array(300)), []],
  ["has a receiver of its own", reading(ID.RC, () => packWords([1500, 1500, 1500, 885])), NO_RC],
  [
    "waits for ever for the rest of any frame",
    ({ wire }) => new Controller().serve(wire({ scan: mspCodec.scan })),
    [],
  ],
])("a device that %s breaks no rule", async (_, program, skipped) => {
  const { record } = await judgeInMemory(msp, "device", program);
  expect(reasonsFor(record, "fail", "warn", "inconclusive", "error")).toEqual([]);
  expect(rulesWith(record, "skip")).toEqual(skipped);
});

test("an echo is no answer", async () => {
  const echo = async ({ wire }) => {
    const line = wire(mspCodec);
    while (!line.closed) await line.sendTogether(...(await line.during(10)));
  };
  expect(rulesWith((await judgeInMemory(msp, "device", echo)).record, "fail")).toEqual(["request"]);
});

test("a host that asks once has nothing to carry on with", async () => {
  const once = async ({ wire }) => {
    const line = wire(mspCodec);
    await line.send(request(1, ID.ATTITUDE));
    await line.poll(1000);
  };
  const { record } = await judgeInMemory(msp, "host", once);
  expect(record.results.map(({ verdict }) => verdict)).toEqual(["pass", "skip", "skip", "skip", "skip"]);
});
