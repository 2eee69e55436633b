import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

proveRules(xmodemExt, { receiver: faultyReceivers, sender: faultySenders });
