import { ymodem } from "../../../suites/ymodem/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

proveRules(ymodem, { receiver: faultyReceivers, sender: faultySenders });
