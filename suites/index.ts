import type { Suite } from "../core/suite.ts";

/** Each is loaded only when it is asked for, which keeps the command quick to start. */
export const SUITES: Readonly<Record<string, () => Promise<Suite>>> = {
  xmodem: async () => (await import("./xmodem/index.ts")).xmodem,
  ymodem: async () => (await import("./ymodem/index.ts")).ymodem,
  "xmodem-ext": async () => (await import("./xmodem-ext/index.ts")).xmodemExt,
  feup: async () => (await import("./feup/index.ts")).feup,
  dccnet: async () => (await import("./dccnet/index.ts")).dccnet,
  msp: async () => (await import("./msp/index.ts")).msp,
  crsf: async () => (await import("./crsf/index.ts")).crsf,
  fourway: async () => (await import("./fourway/index.ts")).fourway,
  coderace: async () => (await import("./coderace/index.ts")).coderace,
  nlogonia: async () => (await import("./nlogonia/index.ts")).nlogonia,
  hexcodec: async () => (await import("./hexcodec/index.ts")).hexcodec,
};
