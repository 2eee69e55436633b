import { concat } from "../../core/bytes.ts";
import { quoted } from "../../core/text.ts";
import { check, fail, setUp, skip, undecided, Violation } from "../../core/verdict.ts";
import { type CrsfFrame, extended, type Heard, HOST, is, MOST_LENGTH, TYPE } from "./codec.ts";
import { type Answer, connect, type Host, parameterCount, type Wanted } from "./host.ts";
import { pack } from "./layout.ts";
import {
  CHUNK_BYTES,
  type Chunk,
  chunkOf,
  isShortCommand,
  type Parameter,
  unpackEntry,
  valueField,
} from "./parameters.ts";
import { send } from "./send.ts";
import { type CrsfBench, sameName } from "./settings.ts";

/** A violation that only an entry too long for one frame shows. */
export class ChunkViolation extends Violation {}

export interface Entry extends Parameter {
  chunks: Chunk[];
}

export const titleOf = ({ number, name }: Parameter): string => `parameter ${number} (${quoted(name)})`;

/** A device's parameters, as a radio reads them. */
export class Menu {
  constructor(
    readonly host: Host,
    readonly count: number,
  ) {}

  get numbers(): number[] {
    return Array.from({ length: this.count }, (_, index) => index + 1);
  }

  about(number: number, types: number[] = [TYPE.entry]): Wanted {
    return (frame: Heard): frame is Answer => this.host.from(...types)(frame) && frame.payload[0] === number;
  }

  firstChunk({ payload }: CrsfFrame): Chunk {
    return chunkOf(payload, this.host.bench.settings.edition.shortCommandEntry && isShortCommand(payload));
  }

  async read(number: number): Promise<Entry> {
    const { host } = this;
    const first = await host.ask(host.read(number), this.about(number));
    if (first) return this.readFrom(first);
    for (const frame of host.damaged) {
      const [, length = 0, type] = frame.bytes;
      const expected = `parameter ${number} in chunks of at most ${CHUNK_BYTES} bytes`;
      if (type === TYPE.entry && length > MOST_LENGTH)
        throw new ChunkViolation({ expected, observed: `a frame of length ${length}`, frame });
    }
    return host.unanswered(`the entry of parameter ${number}`);
  }

  /** Reads the rest of the entry that `frame` begins. */
  async readFrom(frame: Answer): Promise<Entry> {
    const { host } = this;
    const [number = 0] = frame.payload;
    const first = this.firstChunk(frame);
    const chunks = [first];
    try {
      for (let index = 1; index <= first.remaining; index++) {
        const expected = `chunk ${index} of parameter ${number}, with ${first.remaining - index} remaining`;
        frame = await host.demand(expected, host.read(number, index), this.about(number));
        const chunk = chunkOf(frame.payload);
        check(chunk.remaining === first.remaining - index, {
          expected,
          observed: `${chunk.remaining} remaining`,
          frame,
        });
        chunks.push(chunk);
      }
      const entry = unpackEntry(
        number,
        concat(...chunks.map(({ data }) => data)),
        host.bench.settings.edition,
      );
      if (typeof entry !== "string") return { ...entry, chunks };
      return fail({
        expected: `a well-formed entry for parameter ${number}`,
        observed: `that ${entry}`,
        frame,
      });
    } catch (error) {
      const isChunked = first.remaining > 0 || first.data.length === CHUNK_BYTES;
      throw error instanceof Violation && isChunked ? new ChunkViolation(error.finding) : error;
    }
  }

  /** All entries that can be read. What is wrong with another is passed to `onTrouble`. */
  async readAll(onTrouble: (violation: Violation) => void = () => {}): Promise<Entry[]> {
    const entries: Entry[] = [];
    let silences = 0;
    for (const number of this.numbers) {
      try {
        entries.push(await this.read(number));
      } catch (error) {
        if (!(error instanceof Violation)) throw error;
        onTrouble(error);
        if (error.finding.doubtful && ++silences === 3) break;
      }
    }
    if (entries.length === 0 && silences > 0) undecided("None of the DUT's parameters could be read.");
    return entries;
  }

  async named(name: string): Promise<Entry> {
    const entry = (await this.readAll()).find((each) => sameName(each.name, name));
    return entry ?? undecided(`The DUT shows no parameter named ${quoted(name)}.`);
  }

  reread({ number }: Parameter): Promise<Entry> {
    return setUp(() => this.read(number));
  }

  write({ number, type }: Parameter, value: number | string = ""): CrsfFrame {
    return extended(TYPE.write, this.host.address, HOST, concat([number], pack(valueField(type), { value })));
  }

  /** Has these parameters' values written when the rule is over, however it ends, in place of earlier ones. */
  writeOnLeaving(parameters: readonly Parameter[]): void {
    this.host.session.onLeave(async (wire) => {
      for (const parameter of parameters) {
        await send(wire, this.write(parameter, parameter.values.value));
        await wire.poll(this.host.quietMs, is(TYPE.write, TYPE.entry));
      }
    }, true);
  }
}

/** Starts the device, and learns how many parameters it has. */
export async function openMenu(bench: CrsfBench, mayBeEmpty = false): Promise<Menu> {
  const { host, info } = await connect(bench);
  const count =
    parameterCount(info) ?? undecided("The device information does not say how many parameters there are.");
  if (count === 0 && !mayBeEmpty) skip("The DUT has no parameters.");
  return new Menu(host, count);
}
