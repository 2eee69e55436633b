import { crsf } from "../../../suites/crsf/index.ts";
import { proveRules } from "../../support/catalogue.ts";
import { faultyDevices } from "./faulty-devices.ts";
import { faultyRouters } from "./faulty-routers.ts";
import { faultySinks } from "./faulty-sinks.ts";
import { faultySources } from "./faulty-sources.ts";

proveRules(
  crsf,
  { source: faultySources, sink: faultySinks, device: faultyDevices, router: faultyRouters },
  { source: { set: { "listen-time": "600ms" } }, router: { dut: { links: ["b", "c"] } } },
);
