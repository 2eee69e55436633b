import { unwritten } from "../../../core/suite.ts";
import { check, fail } from "../../../core/verdict.ts";
import { isBlock } from "../../xmodem/codec.ts";
import { decimal, escapeOptions, type FieldValues, readInfo, writeFields } from "../fields.ts";
import { connect, infoRequest } from "../receiving.ts";
import type { ExtBench, ExtRule } from "../settings.ts";
import { adontec, NEW_VERSION } from "../sources.ts";
import type { TolerantExtendedReceiver } from "../tolerant-receiver.ts";

const NAME = "orders.txt";
const SIZE = 1500;
// Years apart, since the document names no time zone.
const MODIFIED = Date.UTC(2015, 5, 15);
const OLDER = "2005-06-15T12:00:00";
const NEWER = "2035-06-15T12:00:00";

const askWith = (bench: ExtBench, options: string, name = NAME) =>
  connect(bench, { name, file: bench.random.plain(SIZE), modified: MODIFIED, options });

const askFor = (bench: ExtBench, fields: FieldValues = {}, name = NAME) =>
  askWith(bench, escapeOptions(writeFields({ FILE: name, ...fields })), name);

/** Block 0 must come with this POS, and then the file from there. */
async function expectFile(receiver: TolerantExtendedReceiver, from = 0): Promise<void> {
  const { frame, values } = await receiver.expectInfo();
  const field = values.get("POS");
  const expected = from ? `POS=${from}` : "no POS, or POS=0";
  check(decimal(field ?? "0") === from, {
    expected,
    observed: field === undefined ? "no POS" : `POS=${field}`,
    frame,
  });
  receiver.file = receiver.file?.subarray(from);
  await receiver.finish();
}

async function expectSkipped(receiver: TolerantExtendedReceiver): Promise<void> {
  const frame = await receiver.firstAnswer();
  check(frame.kind === "EOT", { expected: "EOT in place of block 0", observed: frame.label, frame });
  receiver.sawEot = true;
  await receiver.acknowledgeEnd();
}

export const requestRules: ExtRule[] = [
  {
    id: "xmodem-ext.sender.empty-name",
    level: "must",
    says: "[FILE=;] is answered as [F] is.",
    source: adontec("The FILE request field"),
    run: async (bench) => expectFile(await connect(bench, { options: "FILE=;" })),
  },
  {
    id: "xmodem-ext.sender.file-request",
    level: "must",
    says: "A file that is asked for by name is sent.",
    source: adontec("Requesting a specific file"),
    run: async (bench) => expectFile(await askFor(bench)),
  },
  {
    id: "xmodem-ext.sender.missing-file",
    level: "must",
    says: "A request for a file that does not exist is answered with EOT.",
    source: NEW_VERSION,
    run: async (bench) => expectSkipped(await askFor(bench, { FILE: "no-such-file.txt" })),
  },
  {
    id: "xmodem-ext.sender.escapes",
    level: "must",
    says: "In a request, #c stands for C and ## for #.",
    source: adontec("Receiver Request Options"),
    needs: ["file-request"],
    run: async (bench) => expectFile(await askFor(bench, {}, "ABC#c#1.txt")),
  },
  {
    id: "xmodem-ext.sender.field-case",
    level: "must",
    says: "Field names are read in any letter case.",
    source: adontec("The Extended XMODEM File Information"),
    needs: ["file-request", "resume"],
    run: async (bench) => expectFile(await askWith(bench, `File=${NAME};pos=700;`), 700),
  },
  {
    id: "xmodem-ext.sender.other-fields",
    level: "must",
    says: "Fields that the sender has no use for are ignored.",
    source: adontec("Receiver Request Options"),
    needs: ["file-request"],
    run: async (bench) =>
      expectFile(await askFor(bench, { VER: 1, MFR: "linkproof", SN: 1, MAXPOS: 7, MAXLEN: SIZE })),
  },
  {
    id: "xmodem-ext.sender.resume",
    level: "must",
    says: "A POS inside the file is confirmed in block 0, and the data starts there.",
    source: adontec("The POS field"),
    needs: ["file-request"],
    run: async (bench) => expectFile(await askFor(bench, { POS: 300 }), 300),
  },
  {
    id: "xmodem-ext.sender.resume-past-end",
    level: "must",
    says: "A POS past the file's end is answered with no POS or POS=0, and the whole file.",
    source: adontec("The POS field"),
    needs: ["file-request"],
    run: async (bench) => expectFile(await askFor(bench, { POS: SIZE + 1 })),
  },
  {
    id: "xmodem-ext.sender.date-comparison",
    level: "must",
    says: "A file newer than the request's DATE is sent whatever its LEN; an older one of that LEN is skipped with EOT.",
    source: NEW_VERSION,
    needs: ["file-request"],
    async run(bench) {
      await expectFile(await askFor(bench, { LEN: SIZE, DATE: OLDER }));
      await expectSkipped(await askFor(bench, { LEN: SIZE, DATE: NEWER }));
    },
  },
  {
    id: "xmodem-ext.sender.length-comparison",
    level: "must",
    says: "With LEN and no DATE, the file is sent if its size differs, and skipped with EOT if not.",
    source: NEW_VERSION,
    needs: ["file-request"],
    async run(bench) {
      for (const LEN of [SIZE - 1, SIZE + 1]) await expectFile(await askFor(bench, { LEN }));
      await expectSkipped(await askFor(bench, { LEN: SIZE }));
    },
  },
  {
    id: "xmodem-ext.sender.wake-up",
    level: "must",
    says: "A request that follows tfex and four backspaces is served.",
    source: adontec("Automated Start Of Sender"),
    needs: ["file-request", "start-noise"],
    async run(bench) {
      const receiver = await (bench.dut.takesFiles
        ? askFor(bench)
        : connect(bench, { options: infoRequest(bench) }));
      receiver.wakesUp = true;
      await expectFile(receiver);
    },
  },
  {
    id: "xmodem-ext.sender.malformed-request",
    level: "should",
    says: "A malformed request is ignored, refused or served, but brings no crash and no part of the file passed off as the whole.",
    source: unwritten("ADONTEC lists these requests as wrong, but gives no answer to them"),
    needs: ["file-request", "resume"],
    async run(bench) {
      for (const options of ["F;POS=300;", "FPOS=300;", `F${NAME};`, `FILE = ${NAME};`]) {
        const receiver = await askWith(bench, options);
        const frame = await receiver.askOnce();
        const exit = receiver.wire.closed ? await receiver.session.exit(0) : undefined;
        if (exit?.code === null)
          fail({ expected: `[${options}] to do no harm`, observed: `that ${exit.description}` });
        if (frame?.kind === "EOT") await expectSkipped(receiver);
        if (!frame && !receiver.wire.closed) {
          receiver.options = writeFields({ FILE: NAME });
          await expectFile(receiver);
        }
        if (!frame || !isBlock(frame)) continue;
        const from = frame.number === 0 ? decimal(readInfo(frame.data).values.get("POS")) : 0;
        receiver.file = receiver.file?.subarray(from);
        await receiver.finish();
      }
    },
  },
];
