// The npm package crsf as a program: crsf-program.mjs source|sink PORT [OUT]
import { appendFileSync } from "node:fs";
import { connect } from "node:net";
import * as crsf from "crsf";

const [role, port, out] = process.argv.slice(2);
const socket = connect({ host: "127.0.0.1", port: Number(port), noDelay: true });
socket.on("error", () => {}).on("close", () => process.exit());

const parser = new crsf.CrossfireParser((frame) => {
  const variant = crsf.getFrameVariant(frame);
  if (variant instanceof crsf.RCChannelsPacked)
    appendFileSync(out, `${Object.values(variant).slice(0, 16).join(" ")}\n`);
});
socket.on("data", (bytes) => parser.appendChunk(bytes));

const variants = [
  new crsf.RCChannelsPacked(),
  new crsf.GPS(-338_688_000, 1_512_093_000, 123, 35_999, 1050, 7),
  new crsf.BatterySensor(168, 25, 70_000, 80),
  new crsf.Heartbeat(0xec),
  new crsf.LinkStatistics(60, 61, 100, -3, 1, 2, 3, 70, 99, 5),
  new crsf.Attitude(-1200, 300, 31_415),
  new crsf.FlightMode("ACRO"),
];
if (role === "source")
  setInterval(
    () => socket.write(Buffer.concat(variants.map((each) => crsf.serialize(each.crossfireFrame)))),
    20,
  );
