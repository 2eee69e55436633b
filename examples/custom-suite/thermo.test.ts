import { testSuite } from "linkproof/vitest";
import thermo from "./thermo.ts";

await testSuite(thermo, { exec: "node device.mjs" });
