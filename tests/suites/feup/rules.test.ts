import { expect, test } from "vitest";
import { feup } from "../../../suites/feup/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

/** Rules of a hundred frames or more run on their own DUTs, and on those whose defect they could trip over. */
const LONG = { "packet-wrap": ["data-packet", "stuffing"], "rej-limit": ["rej"] };

/** These need numbered packets; the others run in the 2023 edition, whose clean exchange is far shorter. */
const NUMBERED = ["clean-transfer", "edition", "data-packet", "packet-wrap", "truncated"];

function shortened(rule, dut) {
  const spared = Object.entries(LONG).filter(([long, near]) => ![long, ...near].includes(rule));
  return {
    ...dut,
    profile: NUMBERED.includes(rule) ? "2017" : "2023",
    skip: spared.map(([long]) => `*.${long}`),
  };
}

const allShortened = (faulty) =>
  Object.fromEntries(
    Object.entries(faulty).map(([rule, duts]) => [rule, [duts].flat().map((dut) => shortened(rule, dut))]),
  );

proveRules(feup, { receiver: allShortened(faultyReceivers), sender: allShortened(faultySenders) });

test("each procedure of the handout has a rule", () => {
  const procedures = {
    "a frame with a wrong header is ignored": [
      "receiver.set-corrupt",
      "receiver.bad-header",
      "receiver.disc-corrupt",
      "sender.corrupt-ua",
      "sender.corrupt-rr",
    ],
    "a new frame is accepted and gets RR": ["receiver.clean-transfer", "receiver.rr-number"],
    "a duplicate is discarded and gets RR": ["receiver.duplicate", "receiver.end-repeat"],
    "a new frame with bad data is discarded, and may get REJ": ["receiver.bad-data", "receiver.rej"],
    "a duplicate with bad data gets RR": ["receiver.duplicate-bad-data"],
    "a timer protects I, SET and DISC": [
      "sender.lost-rr",
      "sender.set-retransmit",
      "sender.disc-retransmit",
      "receiver.disc-retransmit",
    ],
    "resends after a time-out are limited": ["sender.retry-limit"],
    "REJ gets the frame resent": ["sender.rej"],
    "a frame may open with several flags": ["sender.extra-flags", "receiver.extra-flags"],
  };
  const ids = feup.roles.flatMap(({ rules }) => rules.map(({ id }) => id));
  expect(
    Object.values(procedures)
      .flat()
      .filter((name) => !ids.includes(`feup.${name}`)),
  ).toEqual([]);
});
