import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { sparing } from "../xmodem/inherited.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

const COSTLY = ["block-8k", "block-32k", "block-64k"];

proveRules(xmodemExt, { receiver: sparing(COSTLY, faultyReceivers), sender: sparing(COSTLY, faultySenders) });
