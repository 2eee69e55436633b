import { ymodem } from "../../../suites/ymodem/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { sparing } from "../xmodem/inherited.ts";
import { faultyReceivers } from "./faulty-receivers.ts";
import { faultySenders } from "./faulty-senders.ts";

proveRules(ymodem, { receiver: sparing([], faultyReceivers), sender: sparing([], faultySenders) });
