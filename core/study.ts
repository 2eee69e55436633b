// The record of an efficiency study, from which its page and tables are made.

export const FACTORS = ["fer", "delay", "baud", "size"] as const;
export type Factor = (typeof FACTORS)[number];

/** The frame error rate, the propagation delay in ms, the link's rate in bit/s, and the file's bytes in a frame. */
export type Conditions = Readonly<Record<Factor, number>>;

/** One transfer, from its first data frame to the answer to its last. */
export interface Measurement {
  fileBytes: number;
  ms: number;
  /** Data frames: different ones, all that were sent, and those that the line damaged. */
  frames: number;
  sent: number;
  damaged: number;
  /** Mean sizes on the wire. */
  frameBytes: number;
  answerBytes: number;
  /** S = R/C. */
  efficiency: number;
}

export interface PointSummary {
  mean: number;
  /** The standard deviation of the repeats. */
  spread: number;
  least: number;
  most: number;
  /** The share of data frames that really were damaged. */
  fer: number;
  /** The propagation delay in frame times. */
  a: number;
  /** (1 − FER)/(1 + 2a). */
  formula: number;
  /** The same, with headers, answers, start and stop bits and time-outs counted. */
  corrected: number;
}

export interface Point {
  conditions: Conditions;
  /** Each repeat, or why it failed. */
  runs: (Measurement | string)[];
  /** Absent if no repeat got through. */
  summary?: PointSummary;
}

export interface StudyRecord {
  linkproof: string;
  startedAt: string;
  suite: string;
  profile: string;
  set: Readonly<Record<string, string>>;
  seed: number;
  /** The commands; absent for a reference role. */
  sender?: string;
  receiver?: string;
  frames: number;
  repeats: number;
  /** What is held while one factor varies. */
  base: Conditions;
  sweeps: { factor: Factor; points: Point[] }[];
  interrupted?: boolean;
}

/** How far the measured mean lies from the corrected formula, as a share of that. */
export const deviation = ({ mean, corrected }: PointSummary): number => mean / corrected - 1;
