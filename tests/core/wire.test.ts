import { expect, test } from "vitest";
import { ascii } from "../../core/bytes.ts";
import { VirtualClock } from "../../core/clock.ts";
import { junk } from "../../core/frame.ts";
import { Link } from "../../core/link.ts";
import { Transcript } from "../../core/transcript.ts";
import { BenchError } from "../../core/verdict.ts";
import { Wire } from "../../core/wire.ts";

const lines = {
  scan(bytes) {
    const end = bytes.indexOf(0x0a);
    return end < 0 ? undefined : { kind: "line", label: "line", bytes: bytes.subarray(0, end + 1) };
  },
};

function setUp(transport = {}, options = {}) {
  const clock = new VirtualClock();
  const written = [];
  const link = new Link({ write: (bytes) => void written.push(bytes), close() {}, ...transport });
  const transcript = new Transcript(clock);
  return {
    clock,
    link,
    written,
    transcript,
    wire: new Wire({ link, clock, transcript, codec: lines, ...options }),
  };
}

test("a deadline adds the wire time and a fixed and a proportional slack", async () => {
  const { clock, wire } = setUp({ msPerByte: 10 });
  await wire.send(junk(new Uint8Array(100)));
  expect(await wire.next(2000)).toBeUndefined();
  expect(clock.now()).toBeCloseTo(1000 + 2000 + 400 + 200);
});

test("a closed link ends a wait at once and is named; a broken bench is no violation", async () => {
  const closed = setUp();
  closed.clock.after(5, () => closed.link.finish("the program exited with code 1"));
  await expect(closed.wire.expect("a line", 60_000)).rejects.toThrow(
    "silence, then the program exited with code 1",
  );
  expect(closed.clock.now()).toBe(5);

  const broken = setUp();
  broken.clock.after(5, () => broken.link.finish(new BenchError("unplugged")));
  await expect(broken.wire.expect("a line", 60_000)).rejects.toBeInstanceOf(BenchError);
});

test("a DUT that stops reading is told so in bounded time", async () => {
  const { wire } = setUp({ write: () => new Promise(() => {}) });
  await expect(wire.send(junk(ascii("x")))).rejects.toThrow("stopped reading for 10 s");
});

test("a flood is a violation, and the transcript keeps its start and end only", async () => {
  const { link, wire, transcript } = setUp();
  link.deliver(ascii("y\n".repeat(100_000)));
  await expect(wire.next(1)).rejects.toThrow("floods the link");
  expect(transcript.events()).toHaveLength(2101);
  expect(transcript.events()[2000].label).toMatch(/events left out/);
});

test("no way of sending gets past the guard", async () => {
  const { wire, written } = setUp(
    { lineError: async () => {} },
    { guard: { admit: () => "it would reboot" } },
  );
  const frame = junk(Uint8Array.of(1, 0, 2));
  const ways = [
    wire.send(frame),
    wire.sendTogether(frame, frame),
    wire.sendInPieces(frame, 1, 1),
    wire.sendWithLineError(frame, 1),
  ];
  for (const { reason } of await Promise.allSettled(ways))
    expect(reason.message).toMatch(/held back.*would reboot/);
  expect(written).toEqual([]);
});
