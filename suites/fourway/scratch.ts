import { chunks, concat, equal } from "../../core/bytes.ts";
import { count } from "../../core/text.ts";
import { check, setUp, skip, succeeds } from "../../core/verdict.ts";
import type { Client } from "./client.ts";
import { COMMAND, command, type Packet, showAddress } from "./codec.ts";
import { has, hasLargePages, type Mode, pageSizeOf } from "./esc.ts";
import { SCRATCH_EEPROM_BYTES, type Settings } from "./settings.ts";

/** The largest flash page of the Atmel chips, whose boot loaders write a page at a time. */
const CHUNK = 128;
const isBlank = (bytes: Uint8Array) => bytes.every((byte) => byte === 0xff);

/** The address of the scratch page. With none named, it skips the rule. */
export function scratchAddress({ scratchPage, pageSize }: Settings): number {
  if (scratchPage === undefined) skip("It needs a page that may be overwritten: --set scratch-page=N.");
  if (scratchPage * pageSize > 0xffff) skip(`Page ${scratchPage} lies beyond address FFFF.`);
  return scratchPage * pageSize;
}

/** A stretch of an ESC's memory that the user gave up for tests. What it held is put back. */
export class Scratch {
  private isSaved = false;

  private constructor(
    private readonly client: Client,
    readonly mode: Mode,
    readonly address: number,
    readonly size: number,
    private readonly isEeprom = false,
  ) {}

  static async page(client: Client): Promise<Scratch> {
    const { settings } = client.bench;
    const address = scratchAddress(settings);
    const { mode, answer } = await setUp(() => client.init());
    // With another size, PageErase would reach memory that was neither named nor saved.
    if (settings.pageSize !== pageSizeOf(mode))
      skip(
        `This ESC (${mode}) counts pages of ${pageSizeOf(mode)} bytes: --set page-size=${pageSizeOf(mode)}.`,
      );
    if (hasLargePages(answer.params)) skip("This ESC erases more than the scratch page at a time.");
    return new Scratch(client, mode, address, settings.pageSize);
  }

  static async eeprom(client: Client): Promise<Scratch> {
    const { scratchEeprom } = client.bench.settings;
    if (scratchEeprom === undefined)
      skip("It needs EEPROM that may be overwritten: --set scratch-eeprom=ADDRESS.");
    const { mode } = await setUp(() => client.init());
    if (!has(mode, "EEPROM")) skip(`The document gives no EEPROM to this kind of ESC (${mode}).`);
    return new Scratch(client, mode, scratchEeprom, SCRATCH_EEPROM_BYTES, true);
  }

  /** One read command's data. */
  async readAt(address: number, size: number): Promise<Uint8Array> {
    const packet = command(this.isEeprom ? COMMAND.ReadEeprom : COMMAND.Read, [size & 0xff], address);
    const frame = await this.client.expect(packet);
    const observed = count(frame.params.length, "byte");
    check(frame.params.length === size, {
      expected: `${count(size, "byte")} for ${packet.label}`,
      observed,
      frame,
    });
    return frame.params;
  }

  async read(): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for (let at = 0; at < this.size; at += CHUNK)
      pieces.push(await this.readAt(this.address + at, Math.min(CHUNK, this.size - at)));
    return concat(...pieces);
  }

  async erase(): Promise<Packet> {
    await this.save();
    return this.client.expect(command(COMMAND.PageErase, [this.address / this.size]));
  }

  /** Makes it ready to be written. */
  async clear(): Promise<void> {
    await (has(this.mode, "PageErase") ? this.erase() : this.save());
  }

  async write(content: Uint8Array): Promise<void> {
    await this.save();
    const code = this.isEeprom ? COMMAND.WriteEeprom : COMMAND.Write;
    for (const [index, data] of chunks(content, CHUNK).entries()) {
      if (isBlank(data) && has(this.mode, "PageErase")) continue;
      await this.client.expect(command(code, data, this.address + index * CHUNK));
    }
  }

  /** Fills it with seeded data as a rule's set-up, and gives that data. */
  mark(): Promise<Uint8Array> {
    const content = this.client.bench.random.plain(this.size);
    return setUp(async () => {
      await this.replace(content);
      return content;
    });
  }

  private async replace(content: Uint8Array): Promise<void> {
    await this.clear();
    await this.write(content);
    check(equal(await this.read(), content), {
      expected: "to read back what was written",
      observed: "other data",
    });
  }

  private async save(): Promise<void> {
    if (this.isSaved) return;
    const found = await setUp(async () => {
      const content = await this.read();
      check(equal(content, await this.read()), {
        expected: "the same data from two reads",
        observed: "a difference",
      });
      return content;
    });
    this.isSaved = true;
    this.client.undo.push(async () => {
      let isBack = false;
      try {
        // The rule may have ended on another channel.
        await this.client.expect(command(COMMAND.InitFlash, [this.client.bench.settings.channel]));
        isBack = equal(await this.read(), found) || (await succeeds(this.replace(found)));
      } finally {
        const where = `The ${this.size} bytes at ${showAddress(this.address)}`;
        if (!isBack)
          this.client.bench.note(`${where} could not be put back; the transcript has what they held.`);
      }
    });
  }
}
