import { expect, test } from "vitest";
import { ymodem } from "../../../suites/ymodem/index.ts";
import { BatchSender } from "../../../suites/ymodem/sender.ts";
import { asStored, exchange, fileOf, HOSTILE_NAMES, harming } from "../xmodem/exchange.ts";
import { sendersFrom } from "../xmodem/faulty-senders.ts";

const side = (more) => ({ suite: ymodem, ...more });
const FILES = [fileOf("a.bin", 1100), fileOf("empty", 0), fileOf("b.bin", 128)];

const announcing = (change) =>
  sendersFrom(BatchSender)({
    announce(header) {
      return super.announce(header.name ? { ...header, ...change } : header);
    },
  });

test.each(["standard", "g"])("a batch arrives exactly, in profile %s", async (profile) => {
  expect(await exchange(side({ profile }), side({ profile }), FILES)).toEqual({
    stored: asStored(FILES),
    errors: [],
  });
});

test("a batch of no files is no error", async () => {
  expect(await exchange(side(), side(), [])).toEqual({ stored: {}, errors: [] });
});

test.each(["lost", "first", "last"])("a batch survives harm to any one write: %s", async (harm) => {
  for (let nth = 1; nth <= 15; nth++) {
    for (const sides of [
      [{ output: harming(nth, harm) }, {}],
      [{}, { output: harming(nth, harm) }],
    ]) {
      const result = await exchange(...sides.map(side), FILES);
      expect(result, `write ${nth}`).toEqual({ stored: asStored(FILES), errors: [] });
    }
  }
});

test.each(HOSTILE_NAMES)("the name %j is stored as %s", async (name, safe) => {
  const { stored } = await exchange(side({ program: announcing({ name }) }), side(), [FILES[2]]);
  expect(Object.keys(stored)).toEqual([safe]);
});

test("a file that ends short of its length is not stored", async () => {
  const { stored, errors } = await exchange(side({ program: announcing({ fields: ["999"] }) }), side(), [
    FILES[2],
  ]);
  expect([stored, errors.length]).toEqual([{}, 2]);
});
