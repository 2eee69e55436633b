import { ascii, equal, latin1 } from "../../../core/bytes.ts";
import { quoted } from "../../../core/text.ts";
import { check, setUp, skip } from "../../../core/verdict.ts";
import { baseName } from "../../xmodem/file-name.ts";
import { openingMs } from "../../xmodem/tolerant-sender.ts";
import type { FieldValues } from "../fields.ts";
import { isExtended, requestCodec, WAKE_UP } from "../request.ts";
import { asked, askedForInfo } from "../sending.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec, INFO_PACKET } from "../sources.ts";
import type { TolerantExtendedSender } from "../tolerant-sender.ts";

async function sendAfter(bench: ExtBench, text: (sender: TolerantExtendedSender) => string): Promise<void> {
  const sender = await askedForInfo(bench);
  await sender.deliver(sender.infoOf(text(sender)));
  await sender.finish();
}

async function sendWith(bench: ExtBench, ...variants: FieldValues[]): Promise<void> {
  for (const fields of variants) {
    const sender = await askedForInfo(bench);
    await sender.announce(fields);
    await sender.finish();
  }
}

export const infoRules: ExtRule[] = [
  {
    id: "xmodem-ext.receiver.info-request",
    level: "must",
    says: "The receiver asks for file information, with [F] or a FILE field.",
    source: adontec("The FILE request field"),
    needs: ["request-format"],
    async run(bench) {
      const sender = await asked(bench);
      const { request: frame } = sender;
      check(sender.wanted("FILE") !== undefined, {
        expected: "[F] or FILE=",
        observed: `${frame?.label}`,
        frame,
      });
    },
  },
  {
    id: "xmodem-ext.receiver.wake-up",
    level: "must",
    says: "A wake-up call is tfex and four backspaces, straight before the request.",
    source: adontec("Automated Start Of Sender"),
    async run(bench) {
      const { wire } = await bench.start(requestCodec);
      let heard = "";
      await setUp(() =>
        wire.expect("a request", openingMs(bench.settings), (frame) => {
          if (!isExtended(frame)) heard += latin1(frame.bytes);
          return isExtended(frame);
        }),
      );
      const at = heard.toLowerCase().lastIndexOf("tfex");
      if (at < 0) skip("The DUT makes no wake-up call, which is optional.");
      const call = heard.slice(at);
      check(equal(ascii(call), WAKE_UP.bytes), {
        expected: quoted(latin1(WAKE_UP.bytes)),
        observed: quoted(call),
      });
    },
  },
  {
    id: "xmodem-ext.receiver.no-info",
    level: "must",
    says: "A sender that starts with block 1, though asked for block 0, is served.",
    source: adontec("Requesting a specific file"),
    run: async (bench) => (await askedForInfo(bench)).finish(),
  },
  {
    id: "xmodem-ext.receiver.size-only",
    level: "must",
    says: "A block 0 with nothing but the size is taken.",
    source: INFO_PACKET,
    run: (bench) => sendAfter(bench, ({ file }) => `${file.length};`),
  },
  {
    id: "xmodem-ext.receiver.size-zero",
    level: "must",
    says: "A block 0 that opens with 0; for an unknown size is taken.",
    source: INFO_PACKET,
    run: (bench) => sendAfter(bench, ({ name }) => `0;FILE=${name};`),
  },
  {
    id: "xmodem-ext.receiver.file-name",
    level: "should",
    says: "The file is stored under its FILE name, unless the receiver was told another; a path may be ignored.",
    source: adontec("The FILE field"),
    async run(bench) {
      for (const folder of ["", "docs/", "docs\\"]) {
        const sender = await askedForInfo(bench);
        await sender.announce({ FILE: folder + sender.name });
        await sender.finish();
        const names = await sender.storedNames();
        if (names.some((name) => baseName(name).toLowerCase() === sender.name.toLowerCase())) continue;
        if (!names[0] || bench.dut.toldWhereToStore || sender.wanted("FILE"))
          skip("The DUT's files cannot be seen, or it was told their names.");
        check(folder !== "", { expected: `a file named ${quoted(sender.name)}`, observed: quoted(names[0]) });
      }
    },
  },
  {
    id: "xmodem-ext.receiver.field-case",
    level: "must",
    says: "Field names are read in any letter case.",
    source: adontec("The Extended XMODEM File Information"),
    async run(bench) {
      const namesOf = async (fields: (name: string, size: number) => string) => {
        const sender = await askedForInfo(bench);
        await sender.deliver(
          sender.infoOf(`${sender.file.length};${fields(sender.name, sender.file.length)}`),
        );
        await sender.finish();
        return (await sender.session.peekFiles())?.some(({ name }) => baseName(name) === sender.name);
      };
      const usesName = await setUp(() => namesOf((name, size) => `FILE=${name};LEN=${size};`));
      const stillDoes = await namesOf((name, size) => `File=${name};len=${size};`);
      check(!usesName || stillDoes === true, {
        expected: "File= to name the file as FILE= does",
        observed: "another name",
      });
    },
  },
  {
    id: "xmodem-ext.receiver.date-forms",
    level: "must",
    says: "DATE is taken with T or a space, with milliseconds, and in part.",
    source: adontec("The DATE field"),
    run: (bench) =>
      sendWith(
        bench,
        ...["2031-10-24T20:33:45", "2032-04-01 13:01:02.355", "2033-04-01 13:01", "2034-04-01"].map(
          (DATE) => ({ DATE }),
        ),
      ),
  },
  {
    id: "xmodem-ext.receiver.other-fields",
    level: "must",
    says: "VER=1, MFR, SN, USER, PASS and custom fields are used or ignored.",
    source: INFO_PACKET,
    run: (bench) =>
      sendWith(bench, {
        VER: 1,
        MFR: "linkproof",
        SN: 1,
        USER: "guest",
        PASS: "",
        MAXLEN: 7,
        PROFILE: "a b",
      }),
  },
  {
    id: "xmodem-ext.receiver.bad-info",
    level: "must",
    says: "A damaged block 0 is refused, and its resend is taken.",
    source: adontec("Retries"),
    needs: ["bad-check"],
    async run(bench) {
      const sender = await askedForInfo(bench);
      await sender.expectRefusal(sender.damage(sender.info(), -2, 0));
      await sender.announce();
      await sender.finish();
    },
  },
  {
    id: "xmodem-ext.receiver.duplicate-info",
    level: "must",
    says: "A repeat of block 0 is acknowledged, and is not stored as data.",
    source: adontec("Packet Acknowledgement Mechanism"),
    needs: ["duplicate"],
    async run(bench) {
      const sender = await askedForInfo(bench);
      await setUp(() => sender.announce());
      await sender.expectRepeatAcknowledged(sender.info());
      await sender.finish();
    },
  },
  {
    id: "xmodem-ext.receiver.batch",
    level: "must",
    says: "FILESLEFT and FILESSIZE are taken; a receiver that then asks again stores the second file too.",
    source: adontec("The FILESLEFT field"),
    needs: ["eot"],
    async run(bench) {
      const sender = await askedForInfo(bench);
      const second = bench.random.plain(sender.bufferSize);
      await sender.announce({ FILESLEFT: 2, FILESSIZE: sender.file.length + second.length });
      await sender.deliverRest();
      if (!(await sender.wire.next(bench.settings.replyTimeout / 2, isExtended))) {
        bench.note("The DUT asks for no second file; the document does not say how a batch goes on.");
        return sender.expectStored();
      }
      const first = sender.file;
      sender.load(second);
      await sender.announce({ FILESLEFT: 1, FILESSIZE: second.length, FILE: `2-${sender.name}` });
      await sender.deliverRest();
      // A receiver that asks by name stores both under that name.
      await (sender.wanted("FILE") ? sender.expectStored() : sender.expectBatchStored([first, second]));
    },
  },
];
