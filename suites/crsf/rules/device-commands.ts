import { faulty, flip } from "../../../core/faults.ts";
import type { Frame } from "../../../core/frame.ts";
import { BOUNDED, fail, skip, undecided } from "../../../core/verdict.ts";
import type { Heard } from "../codec.ts";
import { command, encode, HOST, TYPE } from "../codec.ts";
import { COMMAND_ACK } from "../editions.ts";
import { isForbiddenName } from "../forbidden.ts";
import type { Answer } from "../host.ts";
import { type Entry, type Menu, openMenu, titleOf } from "../menu.ts";
import { DATA, holdsValue, STATUS } from "../parameters.ts";
import { type CrsfRule, rev07 } from "../settings.ts";

const POLL_MS = 200;

/** From an entry's first frame alone, since some firmware takes a read for the end of the command. */
function statusIn(menu: Menu, frame: Answer | undefined): number | undefined {
  const data = frame && menu.firstChunk(frame).data;
  const nameEnd = data?.indexOf(0, 2) ?? -1;
  return nameEnd < 0 ? undefined : data?.[nameEnd + 1];
}

/** Writes a status to a COMMAND, and gives the one in the answer. */
const order = async (menu: Menu, entry: Entry, status: number, ms?: number) =>
  statusIn(menu, await menu.host.ask(menu.write(entry, status), menu.about(entry.number), ms));

/** The first status after START that is not PROGRESS, if one comes within the bound. */
async function startAndPoll(menu: Menu, entry: Entry): Promise<number> {
  const { host } = menu;
  let status =
    (await order(menu, entry, STATUS.start)) ?? host.unanswered(`the entry of ${titleOf(entry)} after START`);
  for (let polls = 0; status === STATUS.progress && polls < BOUNDED; polls++) {
    const news = await host.wire.poll(POLL_MS, menu.about(entry.number));
    status = statusIn(menu, news) ?? (await order(menu, entry, STATUS.poll, host.quietMs)) ?? status;
  }
  return status;
}

function expectState(status: unknown, when: string, ...legal: (keyof typeof STATUS)[]): void {
  if (legal.some((key) => STATUS[key] === status)) return;
  const named = (key: string) => key.replace(/[A-Z]/, "_$&").toUpperCase();
  const observed = named(Object.keys(STATUS)[Number(status)] ?? `${status}`);
  fail({ expected: `${legal.map(named).join(" or ")} ${when}`, observed });
}

const differing = (some: Entry[], others: Entry[]) =>
  some.filter(({ number, values }) =>
    others.some((other) => other.number === number && other.values.value !== values.value),
  );

/** Gives a function that sends a command and names its effect: an answer, or a changed value, which is put back. */
async function watchEffects(menu: Menu): Promise<(frame: Frame) => Promise<string | undefined>> {
  const { host } = menu;
  const values = async () => (await menu.readAll()).filter(({ type }) => holdsValue(type));
  const first = await values();
  const live = differing(first, await values());
  const steady = first.filter((entry) => !live.includes(entry));
  const [group] = host.bench.settings.command;
  const isObeyed = (frame: Heard): frame is Answer =>
    host.from(TYPE.command)(frame) &&
    (frame.payload[0] === COMMAND_ACK ? frame.payload[3] !== 0 : frame.payload[0] === group);
  return async (frame) => {
    const answer = await host.ask(frame, isObeyed);
    const changed = differing(steady, await values());
    menu.writeOnLeaving(changed.filter(({ name }) => name && !isForbiddenName(name)));
    return answer?.label ?? (changed[0] && `a change in ${titleOf(changed[0])}`);
  };
}

export const commandRules: CrsfRule[] = [
  {
    id: "crsf.device.command-states",
    level: "must",
    says: "A COMMAND is READY at rest, answers START with a state of its own, and returns to READY when done or cancelled.",
    source: rev07("Parameter type definitions and hidden bit, COMMAND"),
    writes: true,
    needs: ["parameter-read", "ping"],
    async run(bench) {
      const name =
        bench.settings.commandParameter ??
        skip("It starts a command, so --set command-parameter=NAME must name one.");
      const menu = await openMenu(bench);
      const entry = await menu.named(name);
      if (entry.type !== DATA.command) undecided(`The ${titleOf(entry)} is no COMMAND.`);
      expectState(entry.values.value, "at rest", "ready");

      menu.writeOnLeaving([{ ...entry, values: { value: STATUS.cancel } }]);
      const status = await startAndPoll(menu, entry);
      expectState(status, "after START", "ready", "progress", "confirmationNeeded");
      if (status !== STATUS.ready) await order(menu, entry, STATUS.cancel);
      await menu.host.wire.pause(POLL_MS);
      const now = (await menu.reread(entry)).values.value;
      if (status === STATUS.progress && now === status)
        undecided(`The command was still in progress after ${BOUNDED} polls and a CANCEL.`);
      expectState(now, status === STATUS.ready ? "once it is done" : "after CANCEL", "ready");
      menu.writeOnLeaving([]);
    },
  },
  {
    id: "crsf.device.command-crc",
    level: "must",
    says: "A command frame with a right frame CRC and a wrong command CRC is not carried out.",
    source: rev07("0x32 Command frame"),
    writes: true,
    needs: ["ping"],
    async run(bench) {
      const menu = await openMenu(bench, true);
      const effectOf = await watchEffects(menu);
      const good = command(menu.host.address, HOST, bench.settings.command);
      const bad = encode(TYPE.command, flip(good, -2, 1 << bench.random.integer(0, 7)).bytes.subarray(3, -1));

      const observed = await effectOf(faulty(bad, "wrong command CRC"));
      if (observed) fail({ expected: "no effect of a command with a wrong command CRC", observed });
      if (!(await effectOf(good)))
        skip("A correct command brings no answer and changes no parameter; --set command=HEX names another.");
    },
  },
];
