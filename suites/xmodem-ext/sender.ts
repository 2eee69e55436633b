import { chunks } from "../../core/bytes.ts";
import type { NamedFile } from "../../core/dut.ts";
import type { Frame } from "../../core/frame.ts";
import type { Peer } from "../../core/suite.ts";
import { check } from "../../core/verdict.ts";
import type { Received } from "../../core/wire.ts";
import { type Block, type Control, encodeBlock, is, SOH } from "../xmodem/codec.ts";
import { baseName } from "../xmodem/file-name.ts";
import { Sender } from "../xmodem/sender.ts";
import { ABORT } from "./codec.ts";
import { legalCrcs } from "./crcs.ts";
import { decimal, encodeInfo, type FieldValues, infoText, readDate, writeDate } from "./fields.ts";
import { isExtended } from "./request.ts";
import type { ExtSettings } from "./settings.ts";

type Options = ReadonlyMap<string, string>;

/** A CAN with more of them this close behind it opens an abort, and skips no file. */
const SKIP_QUIET_MS = 100;

/** The reference sender. */
export class ExtendedSender extends Sender<ExtSettings> {
  /** Undefined for a receiver that knows nothing of the extensions. */
  protected bufferSize: number | undefined;
  /** Of a request for file information. */
  protected options: Options | undefined;
  protected override resends = this.settings.retries;
  protected override answerMs = this.settings.replyTimeout;
  private hasMoreFiles = false;
  /** What else than ACK ends the wait for one. */
  private alsoEnds: ((frame: Frame) => boolean) | undefined;

  override async play({ files, progress }: Peer): Promise<void> {
    for (let index = 0; index < Math.max(1, files.length); index++) {
      await this.awaitRequest();
      const { options } = this;
      if (!options) return this.sendFile(files[index]?.bytes ?? new Uint8Array(0), progress);
      const name = options.get("FILE");
      const file = name ? this.find(name, files) : files[index];
      const later = name ? [] : files.slice(index + 1);
      if (!file || this.isUpToDate(file, options)) return this.end();
      const from = this.position(file, options);
      if (await this.offer(file, from, [file, ...later])) {
        this.hasMoreFiles = later.length > 0;
        await this.sendFile(file.bytes.subarray(from), progress);
      }
      if (later.length === 0) return;
    }
  }

  override awaitRequest(ms?: number): Promise<Received<Control>> {
    this.hasHadAck = false;
    return super.awaitRequest(ms);
  }

  override encode(number: number, data: Uint8Array): Block {
    return encodeBlock(SOH, number, data, this.check);
  }

  override async end(): Promise<void> {
    // In a batch, the request for the next file shows that the ACK was lost, not the EOT.
    this.alsoEnds = this.hasMoreFiles ? isExtended : undefined;
    await super.end();
    this.alsoEnds = undefined;
  }

  /** Only the files that it was given are served, whatever path the request has. */
  protected find(name: string, files: readonly NamedFile[]): NamedFile | undefined {
    const wanted = baseName(name);
    return (
      files.find((file) => baseName(file.name) === wanted) ??
      files.find((file) => baseName(file.name).toLowerCase() === wanted.toLowerCase())
    );
  }

  protected isUpToDate({ bytes, modified }: NamedFile, options: Options): boolean {
    const date = readDate(options.get("DATE"));
    const length = decimal(options.get("LEN"));
    if (length !== undefined && length !== bytes.length) return false;
    if (date === undefined) return length !== undefined && !options.has("DATE");
    return modified !== undefined && modified < date + 1000;
  }

  protected position({ bytes }: NamedFile, options: Options): number {
    const asked = decimal(options.get("POS")) ?? 0;
    return asked <= bytes.length ? asked : 0;
  }

  protected describe(file: NamedFile, from: number, left: readonly NamedFile[]): FieldValues {
    return {
      POS: from || undefined,
      FILESLEFT: left.length,
      FILE: baseName(file.name).replace(/[^ -~]|;|^ /g, "_"),
      LEN: file.bytes.length,
      DATE: file.modified === undefined ? undefined : writeDate(file.modified),
      FILESSIZE: left.reduce((sum, { bytes }) => sum + bytes.length, 0),
      VER: 1,
    };
  }

  protected infoBlock(size: number, fields: FieldValues): Block {
    return this.encode(0, encodeInfo(infoText(size, fields, this.bufferSize ?? 0)));
  }

  /** Sends block 0, and says whether the receiver wants the file. */
  protected async offer(file: NamedFile, from: number, left: readonly NamedFile[]): Promise<boolean> {
    this.alsoEnds = is("CAN");
    const answer = await this.deliver(this.infoBlock(file.bytes.length, this.describe(file, from, left)));
    this.alsoEnds = undefined;
    if (answer?.kind !== "CAN") return true;
    const next = await this.wire.poll(SKIP_QUIET_MS);
    check(next?.kind !== "CAN", { expected: "the transfer to go on", observed: "CAN", frame: next });
    return false;
  }

  protected override opens(frame: Frame): boolean {
    if (!isExtended(frame)) return super.opens(frame);
    return this.settings.hasFileInformation ? !frame.problem : frame.bufferSize !== undefined;
  }

  protected override obey(request: Frame): void {
    super.obey(request);
    const { bufferSize, options } = isExtended(request)
      ? request
      : { bufferSize: undefined, options: undefined };
    this.bufferSize = bufferSize;
    this.options =
      this.settings.hasFileInformation && options?.values.has("FILE") ? options.values : undefined;
    if (bufferSize) this.check = legalCrcs(bufferSize)[0];
  }

  protected override split(file: Uint8Array): Uint8Array[] {
    return this.bufferSize ? chunks(file, this.bufferSize) : super.split(file);
  }

  protected override isAck(frame: Frame): boolean {
    return super.isAck(frame) || (this.alsoEnds?.(frame) ?? false);
  }

  protected override resendsOnSilence(sent: number): boolean {
    return sent <= this.resends && !this.wire.closed;
  }

  protected override giveUp(): Promise<void> {
    return this.wire.send(ABORT);
  }
}
