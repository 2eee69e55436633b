// What a suite is written with. Every name here is a promise to keep; tests/api.test.ts lists them.
export type { Bench, Session } from "../core/bench.ts";
export { ascii, concat, equal, fromHex, latin1, showBytes } from "../core/bytes.ts";
export type { Clock } from "../core/clock.ts";
export { crc, crc16, crc32, sum8, xor8 } from "../core/crc.ts";
export { defineSuite } from "../core/define-suite.ts";
export type { NamedFile } from "../core/dut.ts";
export { corrupt, cut, faulty, flip, garbage, insert, remove, repeated } from "../core/faults.ts";
export { type Codec, decodeAll, type Frame, type Junk, junk } from "../core/frame.ts";
export type { Random } from "../core/random.ts";
export type { Result, RunRecord, TranscriptRecord } from "../core/record.ts";
export {
  byteSetting,
  choiceSetting,
  durationSetting,
  flagSetting,
  integerSetting,
  type Setting,
  textSetting,
} from "../core/settings.ts";
export { type Peer, type Profile, type Role, type Rule, type Suite, unwritten } from "../core/suite.ts";
export type { Transfer } from "../core/transfer.ts";
export { check, fail, isAbout, setUp, skip, succeeds, undecided } from "../core/verdict.ts";
export type { Guard, Received, Wire } from "../core/wire.ts";
