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
