import { ascii, concat, fromHex, latin1 } from "./bytes.ts";
import type { TranscriptEvent } from "./record.ts";

const SAMPLED_EVENTS = 600;

function sentBy(from: TranscriptEvent["from"], events: readonly TranscriptEvent[]): Uint8Array {
  const own = events.filter((event) => event.from === from && !event.link);
  return concat(...own.slice(0, SAMPLED_EVENTS).map(({ hex }) => fromHex(hex ?? "")));
}

/** How a terminal in its default mode echoes control characters. */
const asEchoed = (bytes: Uint8Array): Uint8Array =>
  ascii(
    Array.from(bytes, (byte) =>
      byte < 0x20 && byte !== 0x09 ? `^${String.fromCharCode(byte + 0x40)}` : String.fromCharCode(byte),
    ).join(""),
  );

/** A likely cause that any protocol's transcript can show. */
export function diagnose(events: readonly TranscriptEvent[], link: string): string | undefined {
  const ours = sentBy("linkproof", events);
  const theirs = sentBy("dut", events);
  const isSerial = link === "serial";
  if (theirs.length === 0) {
    const toCheck = isSerial
      ? "its power, that TX and RX are crossed and the grounds joined, the baud rate, and that it is in the mode that speaks this protocol"
      : "its arguments and role, and that it does not hold its output in a buffer";
    const ports =
      link === "pty" ? " If it takes only ports such as /dev/ttyS0, give it one with tty-as." : "";
    return `The DUT never sent a byte. Check ${toCheck}.${ports}`;
  }
  if (ours.length >= 3 && latin1(theirs).includes(latin1(ours.subarray(0, 32)))) {
    const cure = isSerial
      ? "a loopback, a shell, or a single wire (see `echo` in the target file)"
      : "echo mode";
    return `The DUT echoes what we send: the link or the DUT is in ${cure}.`;
  }
  const opening = asEchoed(ours.subarray(0, 4));
  if (opening.length > 4 && latin1(theirs).includes(latin1(opening))) {
    return "Our control bytes come back as ^X: the DUT left its terminal in echo mode instead of making it raw.";
  }
  const heard = events.filter((event) => event.from === "dut");
  const damaged = heard.filter(({ problem }) => problem).map(({ hex }) => latin1(fromHex(hex ?? "")));
  if (damaged.some((text) => text.includes("\r\n")) && !/(^|[^\r])\n/.test(latin1(theirs))) {
    return "Every 0A from the DUT has a 0D before it: its terminal still turns LF into CR LF.";
  }
  if (heard.every(({ label }) => /^text |stray bytes?$/.test(label))) {
    if (/^[ -~\r\n\t]+$/.test(latin1(theirs))) {
      return "The DUT sends only text: it may be at a prompt or menu, or be printing messages on its link.";
    }
    return `Nothing that the DUT sent is a frame: ${isSerial ? "check the baud rate and parity, and whether it speaks" : "it may speak"} another protocol or edition.`;
  }
  return undefined;
}
