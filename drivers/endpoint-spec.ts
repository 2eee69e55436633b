import { z } from "zod";
import { parseDuration } from "../core/text.ts";
import { parseChoice } from "./serial-ports.ts";
import { parsedBy, textOrNumber } from "./spec-values.ts";
import { LOOPBACK, parseAddress } from "./tcp.ts";

export const endpointKeys = {
  serial: z
    .string()
    .min(1)
    .superRefine(parsedBy(parseChoice))
    .describe("A serial port: its path, usb:VENDOR:PRODUCT, sn:NUMBER or rfc2217://HOST:PORT."),
  baud: z.int().min(1).max(100_000_000).describe("The serial port's speed."),
  "data-bits": z.int().min(7).max(8).describe("Its data bits; 8 unless given."),
  parity: z.enum(["none", "even", "odd"]).describe("Its parity; none unless given."),
  "stop-bits": z.int().min(1).max(2).describe("Its stop bits; 1 unless given."),
  flow: z.enum(["none", "rtscts", "xonxoff"]).describe("Its flow control; none unless given."),
  dtr: z.boolean().describe("Whether DTR is on once the port is open; on unless given."),
  rts: z.boolean().describe("Whether RTS is on once the port is open; on unless given."),
  "framing-error": z
    .enum(["break", "baud", "none"])
    .describe("How a framing error is made; by a break unless given."),
  pace: textOrNumber
    .refine(
      (value) => (parseDuration(String(value)) ?? Infinity) < 1000,
      "must be a time under 1s, such as 2ms.",
    )
    .describe("A pause after each byte that we send, for a slow device."),
  echo: z.boolean().describe("Our own bytes come back, as on a single wire; drop them."),
  connect: z.string().superRefine(parsedBy(parseAddress)).describe("HOST:PORT on which the DUT listens."),
  listen: textOrNumber
    .superRefine(parsedBy((text) => parseAddress(text, LOOPBACK)))
    .describe("[HOST:]PORT that the DUT dials."),
};

/** The keys that each choose a kind of link; a DUT has exactly one. */
export const LINK_KEYS = ["exec", "serial", "connect", "listen"] as const;

export const endpointSpec = z
  .strictObject(endpointKeys)
  .partial()
  .refine(
    (value) => LINK_KEYS.filter((key) => key in value).length === 1,
    "a link needs exactly one of: serial, connect, listen.",
  )
  .meta({ id: "link" });

export type EndpointSpec = z.infer<typeof endpointSpec>;
