import { equal, showBytes } from "../../../core/bytes.ts";
import { quoted } from "../../../core/text.ts";
import { check, fail, skip } from "../../../core/verdict.ts";
import { type CrsfFrame, TYPE } from "../codec.ts";
import { isForbiddenName } from "../forbidden.ts";
import { type Entry, type Menu, openMenu, titleOf } from "../menu.ts";
import { DATA, holdsValue, type Parameter } from "../parameters.ts";
import { type CrsfRule, rev07 } from "../settings.ts";

/** What we do not pick unasked, since a change to it may cut the link or move something. */
const DELICATE = /baud|proto|serial|uart|\bport|addr|wi-?fi|\barm|\bthr|failsafe|output|servo/i;
/** What we pick last, since it changes what is on the air. */
const RADIO = /rate|power|pwr|band|freq|chan|region|domain|model/i;
/** The longest text that fits a write. */
const LONGEST_TEXT = 56;

const shown = (value: number | string | undefined) =>
  typeof value === "string" ? quoted(value) : `${value}`;

/** An option with no text is one that the device has turned off. */
const offered = (options: string): number[] =>
  options.split(";").flatMap((text, index) => (text ? index : []));

/** A legal value other than the present one. */
function otherValue({ type, values }: Parameter): number | string | undefined {
  const { value, min, max, step, options } = values;
  if (!holdsValue(type)) return undefined;
  if (typeof value === "string")
    return value.length > LONGEST_TEXT || values["max length"] === 0 ? undefined : value === "a" ? "b" : "a";
  const inRange = (other: number) => other >= Number(min) && other <= Number(max);
  if (!inRange(Number(value))) return undefined;
  const distance = Math.abs(Number(step)) || 1;
  const others =
    options === undefined ? [Number(value) + distance, Number(value) - distance] : offered(String(options));
  return others.find((other) => other !== value && inRange(other));
}

/** The parameter that the user named, or else the most harmless one that can change. */
async function chooseParameter(menu: Menu): Promise<Entry> {
  const { parameter } = menu.host.bench.settings;
  const isPlain = ({ name, hidden }: Entry) =>
    name && !hidden && !DELICATE.test(name) && !isForbiddenName(name);
  const entries = parameter ? [await menu.named(parameter)] : (await menu.readAll()).filter(isPlain);
  const changeable = entries.filter((each) => otherValue(each) !== undefined);
  const entry = changeable.find(({ name }) => !RADIO.test(name)) ?? changeable[0];
  return (
    entry ?? skip("No parameter is known to be safe and able to change; --set parameter=NAME names one.")
  );
}

/** Writes a value, and gives the answer and what the parameter then reads. */
async function change(menu: Menu, entry: Entry, value: number | string | undefined) {
  const answer = await menu.host.ask(
    menu.write(entry, value),
    menu.about(entry.number, [TYPE.write, TYPE.entry]),
  );
  // An entry may follow the answer, and must not be taken for the answer to our read.
  await menu.host.wire.pause(menu.host.quietMs);
  return { answer, now: (await menu.reread(entry)).values.value };
}

async function putBack(menu: Menu, entry: Entry): Promise<void> {
  const { value } = entry.values;
  const { now } = await change(menu, entry, value);
  if (now === value) menu.writeOnLeaving([]);
  else
    menu.host.bench.note(
      `Could not put back ${titleOf(entry)}: it was ${shown(value)} and reads ${shown(now)}.`,
    );
}

/** A write is confirmed by its own payload, or by the entry. */
function checkConfirmation(entry: Entry, { payload }: CrsfFrame, answer: CrsfFrame | undefined): void {
  const expected = `a frame that confirms the write to ${titleOf(entry)}`;
  if (!answer) fail({ expected, observed: "none, though the value changed", doubtful: true });
  if (answer.type === TYPE.entry || equal(answer.payload.subarray(0, payload.length), payload)) return;
  fail({
    expected: `${expected}: ${showBytes(payload)}`,
    observed: showBytes(answer.payload),
    frame: answer,
  });
}

export const writeRules: CrsfRule[] = [
  {
    id: "crsf.device.parameter-write",
    level: "must",
    says: "A written value is confirmed within 2 s, and is what the parameter then reads.",
    source: rev07("0x2D Parameter value (write)"),
    writes: true,
    needs: ["parameter-read", "ping"],
    async run(bench) {
      const menu = await openMenu(bench);
      const entry = await chooseParameter(menu);
      const value = otherValue(entry);
      menu.writeOnLeaving([entry]);
      const { answer, now } = await change(menu, entry, value);
      await putBack(menu, entry);

      const expected = `${titleOf(entry)} to read ${shown(value)} after the write`;
      check(now === value, { expected, observed: shown(now), doubtful: true });
      checkConfirmation(entry, menu.write(entry, value), answer);
    },
  },
  {
    id: "crsf.device.info-read-only",
    level: "must",
    says: "A write to an INFO parameter does not change it.",
    source: rev07("Parameter type definitions and hidden bit"),
    writes: true,
    needs: ["parameter-read", "ping"],
    async run(bench) {
      const menu = await openMenu(bench);
      const isInfo = ({ type, name, values }: Entry) =>
        type === DATA.info && name && !isForbiddenName(name) && String(values.value).length <= LONGEST_TEXT;
      const entry = (await menu.readAll()).find(isInfo) ?? skip("The DUT has no INFO parameter.");
      const text = entry.values.value === "lp" ? "pl" : "lp";
      menu.writeOnLeaving([entry]);
      const { now } = await change(menu, entry, text);
      if (now === text) await putBack(menu, entry);
      else menu.writeOnLeaving([]);
      check(now !== text, {
        expected: `${titleOf(entry)} to keep its text`,
        observed: `${shown(now)}, which we wrote`,
      });
    },
  },
];
