import { expect, test } from "vitest";
import { diagnose } from "../../core/diagnosis.ts";

const ours = { from: "linkproof", label: "SET", hex: "7e0303007e" };
const theirs = (hex, more) => ({ from: "dut", label: "5 stray bytes", hex, ...more });

test.each([
  [[ours], "serial", /TX and RX are crossed/],
  [[ours], "pty", /tty-as/],
  [[ours, theirs(ours.hex)], "pty", /echoes what we send/],
  [[ours, theirs(Buffer.from("~^C^C^@~").toString("hex"))], "pty", /terminal in echo mode/],
  [[ours, theirs("7e0d0a7e", { label: "I0", problem: "bad check" })], "pty", /LF into CR LF/],
  [[ours, theirs("f8e0fe")], "serial", /check the baud rate/],
  [[ours, theirs("3e20", { label: 'text "> "' })], "serial", /at a prompt or menu/],
])("the bytes show a likely cause: %#", (events, link, cause) => {
  expect(diagnose(events, link)).toMatch(cause);
});

test("no cause is made up for a DUT that speaks the protocol", () => {
  expect(diagnose([ours, theirs("7e0307047e", { label: "UA" })], "pty")).toBeUndefined();
});
