import { xmodem } from "../../../suites/xmodem/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

proveRules(xmodem, { receiver: faultyReceivers(), sender: faultySenders() });
