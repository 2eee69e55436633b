import { feup } from "../../../suites/feup/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

/** Rules of a hundred frames or more run on their own DUTs, and on those whose defect they could trip over. */
const LONG = { "packet-wrap": ["data-packet", "stuffing"], "rej-limit": ["rej"] };

const sparingLongRules = (faulty) =>
  Object.fromEntries(
    Object.entries(faulty).map(([rule, duts]) => {
      const spared = Object.entries(LONG).filter(([long, near]) => ![long, ...near].includes(rule));
      return [rule, [duts].flat().map((dut) => ({ ...dut, skip: spared.map(([long]) => `*.${long}`) }))];
    }),
  );

proveRules(feup, { receiver: sparingLongRules(faultyReceivers), sender: sparingLongRules(faultySenders) });
