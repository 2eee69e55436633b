import { z } from "zod";
import { parsedBy, textOrNumber } from "./spec-values.ts";
import { LOOPBACK, parseAddress } from "./tcp.ts";

export const endpointKeys = {
  serial: z.string().min(1).describe("The path of a serial port."),
  baud: z.int().min(1).max(100_000_000).describe("The serial port's speed."),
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
