import { xmodem } from "../../suites/xmodem/index.ts";
import { faultyReceivers } from "../suites/xmodem/faulty-receivers.ts";
import { judgeInMemory } from "../support/memory.ts";

export const id = (name) => `xmodem.receiver.${name}`;

const FEW = ["duplicate", "bad-check", "nak-byte", "transparency", "line-error"].map(id);

/** A run of a few rules on the receiver that breaks `rule`, or on the reference. */
export function runOn(rule, options = {}) {
  const program = rule ? [faultyReceivers()[rule]].flat()[0].program : xmodem.roles[0].reference;
  return judgeInMemory(xmodem, "receiver", program, { only: FEW, ...options });
}

/** Leaves a run in a folder, as the command does. */
export function store(folder, { record, transcripts }) {
  folder.begin();
  for (const { history } of record.results)
    for (const { transcript } of history) folder.keep(transcripts(transcript));
  folder.save(record);
  return folder;
}

export const HOSTILE =
  '</pre></details><script>window.harmed=1</script><img src=x onerror=window.harmed=1>" onfocus="window.harmed=1' +
  "]]>&bogus;\x1b[2J\x1b]0;x\x07\x00\x0b\x9b\uffff\ud800\u202e\n```\n| a | [link](https://example.invalid) @all";

/** A failed run with hostile text wherever a DUT can put any. */
export async function hostileRun() {
  const { record, transcripts } = await runOn("duplicate", { command: ["run", "--exec", HOSTILE] });
  Object.assign(record.roles[0], {
    dut: HOSTILE,
    details: { [HOSTILE]: HOSTILE },
    dialect: { name: HOSTILE },
  });
  record.notes.push(HOSTILE);
  for (const result of record.results.filter(({ attempts }) => attempts > 0)) {
    Object.assign(result, { message: HOSTILE, notes: [HOSTILE] });
    if (result.verdict === "fail") Object.assign(result, { observed: HOSTILE, cause: HOSTILE });
    const transcript = transcripts(result.transcript);
    const hex = Buffer.from(HOSTILE).toString("hex");
    const fields = { [HOSTILE]: HOSTILE };
    transcript.output = HOSTILE;
    transcript.events.push({
      at: 9e3,
      from: "dut",
      label: HOSTILE,
      hex,
      fields,
      problem: HOSTILE,
      offending: true,
    });
  }
  return { record, transcripts };
}
