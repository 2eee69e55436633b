import { concat, equal, showBytes, view } from "../../../core/bytes.ts";
import { unwritten } from "../../../core/suite.ts";
import { count } from "../../../core/text.ts";
import { check, skip, undecided } from "../../../core/verdict.ts";
import type { CrsfFrame } from "../codec.ts";
import { ChunkViolation, type Entry, type Menu, openMenu, titleOf } from "../menu.ts";
import { chunkOf, DATA, headOf, holdsValue } from "../parameters.ts";
import { type CrsfRule, rev07 } from "../settings.ts";

/** Parameter 0, where the edition and the DUT have one. */
async function readRoot(menu: Menu): Promise<Entry[]> {
  const { host } = menu;
  const first = host.bench.settings.edition.childLists && (await host.ask(host.read(0), menu.about(0)));
  const root = first && (await menu.readFrom(first));
  if (!root || root.type === DATA.outOfRange) return [];
  check(root.type === DATA.folder, {
    expected: "parameter 0 to be a folder",
    observed: `type ${root.type}`,
    frame: first,
  });
  return [root];
}

function checkTree(entries: readonly Entry[], total: number): void {
  const numbered = (wanted: number) => entries.find(({ number }) => number === wanted);
  for (const entry of entries) {
    const { number, type, parent, children = [] } = entry;
    if (type === DATA.outOfRange) {
      check(number === total, { expected: `parameter ${number} of ${total}`, observed: "OUT_OF_RANGE" });
      continue;
    }
    const isFolder =
      parent !== number && parent <= total && (numbered(parent)?.type ?? DATA.folder) === DATA.folder;
    check(number === 0 || parent === 0 || isFolder, {
      expected: `the parent of ${titleOf(entry)} to be 0 or a folder`,
      observed: `${parent}`,
    });
    const stranger = children.find(
      (child) => child > total || (numbered(child)?.parent ?? number) !== number,
    );
    check(stranger === undefined, {
      expected: `${titleOf(entry)} to list its own children`,
      observed: `parameter ${stranger} among them`,
    });
  }
}

/** An answer for a chunk past the last may be empty, a refusal, or a part of the entry again. */
function checkNothingNew(entry: Entry, frame: CrsfFrame): void {
  const { chunks, name } = entry;
  const { data, remaining } = chunkOf(frame.payload);
  const isOfEntry = view(concat(...chunks.map((chunk) => chunk.data))).includes(view(data));
  const isRefusal = remaining === 0 && headOf(data).type === DATA.outOfRange;
  check(data.length === 0 || isOfEntry || isRefusal || headOf(data).name === name, {
    expected: `no new data for chunk ${chunks.length} of ${titleOf(entry)}, which has ${count(chunks.length, "chunk")}`,
    observed: `${count(data.length, "byte")}: ${showBytes(data)}`,
    cause: "The chunk number is not checked, so the DUT sends the memory behind the entry.",
    frame,
  });
}

export const readRules: CrsfRule[] = [
  {
    id: "crsf.device.parameter-read",
    level: "must",
    says: "Each parameter is sent within 2 s of a read, in the layout of its type and with a folder as its parent.",
    source: rev07("0x2B Parameter settings (entry), and 0x2C Parameter settings (read)"),
    async run(bench) {
      const menu = await openMenu(bench);
      const entries = await menu.readAll((violation) => {
        if (!(violation instanceof ChunkViolation)) throw violation;
        bench.note("An entry that does not fit one frame could not be read; the rule chunks judges that.");
      });
      const root = await readRoot(menu).catch((error) => {
        if (error instanceof ChunkViolation) return [];
        throw error;
      });
      checkTree([...root, ...entries], menu.count);
    },
  },
  {
    id: "crsf.device.chunks",
    level: "must",
    says: "A long entry comes in chunks of up to 56 bytes that count down to 0, and each can be asked for again.",
    source: rev07("Chunks"),
    needs: ["parameter-read"],
    async run(bench) {
      const menu = await openMenu(bench);
      const { host } = menu;
      const entries = await menu.readAll((violation) => {
        if (violation instanceof ChunkViolation) throw violation;
      });
      const long = [...entries, ...(await readRoot(menu))].filter(({ chunks }) => chunks.length > 1);
      // What holds no value may be live text, which differs from one read to the next.
      const entry =
        long.find(({ type }) => holdsValue(type)) ??
        long[0] ??
        skip("Each of the DUT's entries fits one frame.");
      for (const index of [0, 1, 1]) {
        const expected = `chunk ${index} of ${titleOf(entry)} as before`;
        const frame = await host.demand(expected, host.read(entry.number, index), menu.about(entry.number));
        const [before, again] = [entry.chunks[index], chunkOf(frame.payload)];
        const isSame =
          before?.remaining === again.remaining &&
          (!holdsValue(entry.type) || equal(before.data, again.data));
        const observed = `${again.remaining} remaining and ${showBytes(again.data)}`;
        check(isSame, { expected, observed, frame, doubtful: true });
      }
    },
  },
  {
    id: "crsf.device.chunk-past-end",
    level: "should",
    says: "A read of a chunk past an entry's last brings nothing that is not of that entry, and the device lives on.",
    source: unwritten("what lies past an entry is other memory"),
    needs: ["parameter-read", "chunks"],
    async run(bench) {
      const menu = await openMenu(bench);
      const { host } = menu;
      // The shortest entry, so that firmware which does not check strays as little as can be.
      const rank = ({ chunks, type }: Entry) => 2 * chunks.length + (holdsValue(type) ? 0 : 1);
      const [entry] = (await menu.readAll()).sort((a, b) => rank(a) - rank(b));
      if (!entry) undecided("None of the DUT's parameters could be read.");
      const frame = await host.ask(host.read(entry.number, entry.chunks.length), menu.about(entry.number));
      if (frame) checkNothingNew(entry, frame);
      await host.expectRecovery("a read past an entry's end");
    },
  },
  {
    id: "crsf.device.out-of-range",
    level: "must",
    says: "A read of a parameter that the device does not have is answered with the type OUT_OF_RANGE.",
    source: rev07("Parameter type definitions and hidden bit"),
    needs: ["parameter-read", "device-info"],
    async run(bench) {
      const menu = await openMenu(bench, true);
      const number = menu.count + 1;
      if (number > 0xff) skip("The DUT has a parameter for every number.");
      const expected = `an entry of type 127 for parameter ${number}, since there are ${menu.count}`;
      const frame = await menu.host.ask(menu.host.read(number), menu.about(number));
      if (!frame)
        return menu.count === 0 ? skip("The DUT has no parameters.") : menu.host.unanswered(expected);
      const { type } = headOf(chunkOf(frame.payload).data);
      const observed = type === undefined ? "an entry with no type" : `type ${type}`;
      check(type === DATA.outOfRange, { expected, observed, frame });
    },
  },
];
