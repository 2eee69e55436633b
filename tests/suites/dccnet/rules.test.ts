import { dccnet } from "../../../suites/dccnet/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyNodes } from "./faulty-nodes.ts";

proveRules(dccnet, { node: faultyNodes }, { node: { profile: "2024" } });
