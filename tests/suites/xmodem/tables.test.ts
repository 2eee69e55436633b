import { describe, expect, test } from "vitest";
import { catalogue } from "../../../core/suite.ts";
import { xmodem } from "../../../suites/xmodem/index.ts";
import { xmodemExt } from "../../../suites/xmodem-ext/index.ts";
import { ymodem } from "../../../suites/ymodem/index.ts";

// Each row is what happens in it, and the rules that judge the DUT in either role when it does.
const GOOD_BLOCK = ["an intact block gets ACK", "receiver.clean-transfer sender.block-format"];
const LINE_HIT = ["a line hit gets NAK, and the block comes again", "receiver.bad-check sender.nak-resend"];
const GARBLED_ACK = ["an ACK is garbled", "sender.garbled-ack"];
const DUPLICATE = ["the block comes twice", "receiver.duplicate"];
const FRAMING = ["a framing error gets NAK", "receiver.line-error"];
const OVERRUN = ["an overrun gets NAK", "receiver.truncated"];
const BAD_CRC = ["a CRC error gets NAK", "receiver.bad-check"];
const IDLE = ["the receiver's time-out brings NAK", "receiver.idle-nak"];
const END = ["EOT gets ACK", "receiver.eot sender.eot"];
const END_AGAIN = ["that ACK is garbled, and EOT comes again", "receiver.eot-repeat sender.eot-resend"];
const OPENS_WITH_C = ["the receiver opens with C", "receiver.start sender.crc-mode"];
const OPENS_WITH_NAK = ["the receiver opens with NAK", "receiver.start sender.checksum-mode"];
const ASKS_AGAIN = ["it times out and asks again", "receiver.start-repeat receiver.start-period"];
const FALLS_BACK = ["C goes unanswered, and NAK follows", "receiver.checksum-fallback sender.checksum-mode"];
const LOST_ACK = ["after a garbled ACK the receiver times out with NAK", "receiver.idle-nak sender.lost-ack"];

const XMODEM = {
  standard: {
    "Christensen, section 5": [OPENS_WITH_NAK, ASKS_AGAIN, GOOD_BLOCK, LINE_HIT, GARBLED_ACK, DUPLICATE, END],
    "the CRC addendum, section 10B": [
      ["the first C is lost", "receiver.start-repeat"],
      ["the first SOH is garbled", "sender.extra-c"],
      ["a C is changed to NAK", "sender.checksum-mode receiver.bad-check"],
      ["a NAK is changed to C", "sender.crc-mode receiver.bad-check"],
    ],
    "the CRC addendum, section 11A": [FALLS_BACK, GOOD_BLOCK, LINE_HIT, LOST_ACK, DUPLICATE, END],
    "the CRC addendum, section 11B": [OPENS_WITH_C, GOOD_BLOCK, LINE_HIT, LOST_ACK, DUPLICATE, END],
  },
  avr350: {
    "AVR350, section 5": [FRAMING, OVERRUN, BAD_CRC, IDLE],
    "AVR350, table 6-1": [
      OPENS_WITH_C,
      ASKS_AGAIN,
      GOOD_BLOCK,
      LINE_HIT,
      GARBLED_ACK,
      DUPLICATE,
      FRAMING,
      OVERRUN,
      END,
      END_AGAIN,
    ],
  },
  amulet: {
    "Amulet, Definitions": [
      ["CAN restarts the Cs", "receiver.can-restart"],
      ["ETB ends the exchange", "receiver.etb"],
    ],
    "Amulet, Receiver Considerations": [FRAMING, OVERRUN, DUPLICATE, BAD_CRC, IDLE],
    "Amulet, data flow": [
      OPENS_WITH_C,
      ASKS_AGAIN,
      GOOD_BLOCK,
      LINE_HIT,
      GARBLED_ACK,
      DUPLICATE,
      FRAMING,
      OVERRUN,
      END,
      ["ETB gets ACK", "receiver.etb"],
    ],
  },
  sunplus: {
    "Sunplus, table 1-1": [
      OPENS_WITH_NAK,
      ASKS_AGAIN,
      GOOD_BLOCK,
      LINE_HIT,
      GARBLED_ACK,
      DUPLICATE,
      FRAMING,
      OVERRUN,
      END,
      END_AGAIN,
    ],
    "Sunplus, table 1-2": [OPENS_WITH_C, ASKS_AGAIN, GOOD_BLOCK, LINE_HIT, END, END_AGAIN],
    "Sunplus, table 1-3": [OPENS_WITH_C, FALLS_BACK, ASKS_AGAIN, GOOD_BLOCK, LINE_HIT, END, END_AGAIN],
  },
  pic: {
    "the PIC paper, Teoría de Operación": [
      ["the sender waits for NAK", "sender.waits sender.start-noise"],
      OPENS_WITH_NAK,
      GOOD_BLOCK,
      END,
    ],
    "the PIC paper, Recuperación de Errores": [
      ["a wrong complement gets NAK", "receiver.bad-complement"],
      DUPLICATE,
      ["a block out of sequence gets two CANs", "receiver.out-of-sequence receiver.out-of-sequence-cancel"],
      IDLE,
      ["the sender times out", "sender.lost-ack"],
      ["a false EOT", "receiver.false-eot"],
    ],
  },
  tiger: {
    "the Tiger note, XModem": [
      OPENS_WITH_NAK,
      GOOD_BLOCK,
      END,
      ["a wrong number or check gets NAK", "receiver.out-of-sequence receiver.bad-check"],
      ["ten tries end the transfer", "receiver.retries receiver.give-up sender.retries sender.give-up"],
      ["the last block is filled with SUB", "sender.padding"],
      ["three CANs cancel", "receiver.cancel sender.cancel"],
    ],
  },
};

const INFO = ["[F] is answered with block 0", "receiver.info-request sender.info sender.info-format"];
const sized = (option, size) => [`option ${option}`, `receiver.clean-transfer sender.block-${size}`];

const EXTENDED = {
  base: {
    "ADONTEC, Synchronization": [
      ["a bare C starts XMODEM/CRC", "receiver.unaware-sender sender.crc-mode sender.plain-blocks"],
      sized(0, "32k"),
      sized(1, "64k"),
      sized(2, "8k"),
    ],
    "ADONTEC, Block Size Options": ["32k", "64k", "8k", "2k", "1k", "512", "128"].map((size, option) =>
      sized(option, size),
    ),
    "ADONTEC, Synchronizing with an unaware sender": [
      ["130 bytes with the standard CRC", "receiver.unaware-sender"],
      ["130 bytes with the Extended CRC", "receiver.first-block-128 sender.first-block-128"],
      ["neither CRC holds", "receiver.bad-check"],
    ],
    "ADONTEC, Timeouts": [
      ["WaitSYN", "receiver.sync-timeout sender.patience sender.sync-timeout"],
      ["WaitACK", "sender.ack-timeout sender.lost-ack"],
      ["WaitOneChar", "receiver.character-timeout receiver.fragmented"],
    ],
    "ADONTEC, Retries and Graceful Abort": [
      ["five retries", "receiver.retries sender.retries"],
      ["the sixth brings the abort run", "receiver.give-up sender.give-up"],
      ["an abort run arrives", "receiver.abort sender.abort"],
    ],
  },
  fi: {
    "ADONTEC, The FILE request field": [
      INFO,
      ["[FILE=;]", "sender.empty-name"],
      ["FILE with POS", "receiver.resume sender.resume"],
      ...["[F;POS=12345;]", "[FPOS=12345;]", "[Ftest.txt;]"].map((row) => [
        row,
        "receiver.request-format sender.malformed-request",
      ]),
    ],
    "ADONTEC, Skip file if up-to-date": [INFO, ["CAN for block 0", "receiver.up-to-date sender.skip"]],
    "ADONTEC, Requesting a new version of an existing file": [
      ["up to date or missing: EOT", "receiver.skip receiver.untouched sender.missing-file"],
      ["DATE is given", "receiver.newer-file sender.date-comparison"],
      ["only LEN is given", "sender.length-comparison"],
      ["neither is given", "sender.file-request"],
    ],
    "ADONTEC, Samples from the real world": [
      ["32K blocks from number 1", "sender.block-32k sender.block-format"],
      INFO,
      ["a file by name", "sender.file-request sender.escapes sender.file-date"],
      ["a wake-up call", "receiver.wake-up sender.wake-up"],
    ],
  },
};

const FILE = [
  ["C brings block 0", "receiver.start sender.file-name"],
  ["ACK and C bring block 1", "receiver.data-request sender.waits-again"],
  ["the last block is padded", "receiver.file-length sender.padding"],
  ["EOT gets NAK, and then ACK", "receiver.eot sender.eot-resend"],
  ["C brings the closing block", "receiver.next-request receiver.batch-end sender.batch-end"],
];

const YMODEM = {
  standard: {
    "Forsberg, figure 3": FILE,
    "Forsberg, figure 4": [...FILE, ["a second file follows", "receiver.batch sender.batch"]],
    "Forsberg, figure 5": [...FILE, ["1K and short blocks are mixed", "receiver.mixed-sizes"]],
  },
  g: {
    "Forsberg, figure 8": [
      ["G brings block 0, and G again the data", "receiver.start receiver.data-request sender.waits-again"],
      ["blocks stream", "receiver.stream sender.stream"],
      END,
      ["G brings the closing block", "receiver.next-request sender.batch-end"],
    ],
  },
};

for (const [suite, profiles] of [
  [xmodem, XMODEM],
  [xmodemExt, EXTENDED],
  [ymodem, YMODEM],
]) {
  describe.each(Object.entries(profiles))(`${suite.name}, profile %s`, (profile, tables) => {
    const names = catalogue(suite, profile).map(({ id }) => id.slice(suite.name.length + 1));

    test.each(Object.entries(tables))("each row of %s has its rules", (_, rows) => {
      for (const [row, rules] of rows)
        expect(
          rules.split(" ").filter((rule) => !names.includes(rule)),
          row,
        ).toEqual([]);
    });

    test("every rule builds on rules that exist", () => {
      const ids = catalogue(suite).map(({ id }) => id);
      const needed = catalogue(suite, profile).flatMap(({ id, needs = [] }) =>
        needs.map((name) => id.replace(/[^.]+$/, name)),
      );
      expect(needed.filter((id) => !ids.includes(id))).toEqual([]);
    });
  });
}
