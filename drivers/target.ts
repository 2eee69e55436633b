import { z } from "zod";
import { FORMATS } from "../core/record.ts";
import { parseShard } from "../core/shard.ts";
import { endpointKeys, endpointSpec, LINK_KEYS } from "./endpoint-spec.ts";
import type { Limits } from "./limits.ts";
import { command, globs, parsedBy, port, textOrNumber } from "./spec-values.ts";
import { step } from "./step-spec.ts";
import { parsePorts } from "./tcp.ts";

const dutKeys = {
  ...endpointKeys,
  exec: command.describe("A program to start for each rule; its placeholders choose the link."),
  stdin: z.string().describe("Text typed on the program's stdin; placeholders work in it."),
  "tty-as": z
    .string()
    .regex(/^\/dev\/(?!(pts|shm|fd)\/)[\w-][\w./-]*$/, "only a path under /dev can be redirected.")
    .refine((path) => !path.includes(".."), "only a path under /dev can be redirected.")
    .describe("The device path that the program insists on; it leads to our pty."),
  "port-as": port.describe("The fixed TCP port on which the program listens."),
  "peer-as": port.describe("The fixed TCP port that the program dials."),
  ports: textOrNumber
    .superRefine(parsedBy(parsePorts))
    .describe("The range from which {port} and {peer} are taken."),
  sandbox: z.boolean().describe("Confine the program with Bubblewrap."),
  links: z.record(z.string().regex(/^[\w-]+$/), endpointSpec).describe("Further links, by name."),
  prepare: z.array(step).describe("Steps that bring the DUT to where the protocol starts."),
  reset: z.array(step).describe("Steps that reset a DUT that stays up, before each rule."),
  readback: z.array(step).describe("Steps that find out what the DUT stored."),
};

const dutSpec = z.strictObject(dutKeys).partial().meta({ id: "role" });

export const targetSchema = z
  .strictObject({
    $schema: z.string(),
    suite: z.string().describe("The protocol."),
    role: z.string().describe("The DUT's role; with roles, the only one to run."),
    roles: z.record(z.string(), dutSpec).describe("Several roles in one run, each with what differs for it."),
    profile: textOrNumber.describe("The protocol's edition."),
    set: z
      .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
      .describe("Changes to the profile's settings."),
    only: globs.describe("Run only the rules whose ids match."),
    skip: globs.describe("Skip the rules whose ids match."),
    quick: z.boolean().describe("Skip the rules that wait on long timers."),
    strict: z.boolean().describe("A warning, or a pass at the second attempt, exits 1."),
    "allow-writes": z.boolean().describe("Run the rules that change the device."),
    seed: z.int().min(0).describe("The seed of all payloads and faults."),
    jobs: z.int().min(1).max(256).describe("How many rules run at once."),
    warp: z.int().min(1).max(100).describe("Run a started program's clocks this many times faster."),
    out: z.string().min(1).describe("The report's folder."),
    format: z
      .union([z.array(z.enum(FORMATS)), z.enum(FORMATS)])
      .describe("Reports to write beside index.html."),
    baseline: z.string().min(1).describe("A file of known failures, which do not fail the run."),
    "update-baseline": z.boolean().describe("Write this run's failures to the baseline file."),
    shard: z.string().superRefine(parsedBy(parseShard)).describe("Run one part of the work, as I/N."),
    ...dutKeys,
  })
  .partial()
  .meta({ title: "linkproof target file" });

export type Target = z.infer<typeof targetSchema>;
export type DutSpec = z.infer<typeof dutSpec>;

/** What a DUT's driver needs to know beside its own keys. */
export interface Surroundings {
  /** The folder from which a command's paths are resolved. */
  base: string;
  /** The speed of a serial port for which none is given. */
  baud: number;
  /** Folders that a sandboxed program may read beside its own. */
  visible?: readonly string[];
  /** What each start of a program may take. */
  limits?: Limits;
}

/** The keys that only a started program can have. */
export const PROGRAM_KEYS = ["stdin", "tty-as", "port-as", "peer-as", "ports", "sandbox"] as const;

/** `over` on top of `under`; a link in it takes the place of any other kind of link. */
export function overlay<T extends DutSpec>(under: T, over: DutSpec): T {
  const merged = { ...under };
  if (LINK_KEYS.some((key) => key in over)) for (const key of LINK_KEYS) delete merged[key];
  if (LINK_KEYS.some((key) => key in over) && !over.exec) for (const key of PROGRAM_KEYS) delete merged[key];
  return { ...merged, ...over };
}
