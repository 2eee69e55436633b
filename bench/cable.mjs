// The cable's pacing and its use of the processor, between two TCP ends: node bench/cable.mjs [SECONDS] [SUITE]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { procFile } from "./processes.mjs";
import { MAIN } from "./support.mjs";

const [seconds = 15, ...suite] = process.argv.slice(2);
const cpuMs = (pid) => Number(procFile(pid, "schedstat").split(" ")[0]) / 1e6;

async function end() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const socket = once(server, "connection").finally(() => server.close());
  return { name: `connect:127.0.0.1:${server.address().port}`, socket };
}

for (const baud of [1200, 9600, 38400, 115200, 460800, 921600]) {
  const [a, b] = [await end(), await end()];
  const words = [MAIN, "cable", ...suite, "--a", a.name, "--b", b.name, "--baud", `${baud}`, "--quiet"];
  const cable = spawn(process.execPath, words, { stdio: "ignore" });
  const [[source], [sink]] = await Promise.all([a.socket, b.socket]);
  await new Promise((resolve) => setTimeout(resolve, 500));
  const idleBefore = cpuMs(cable.pid);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  const size = (baud / 10) * seconds;
  const [began, cpuBefore] = [performance.now(), cpuMs(cable.pid)];
  source.write(Buffer.alloc(size, "U"));
  let received = 0;
  await new Promise((resolve) => {
    sink.on("data", ({ length }) => {
      received += length;
      if (received >= size) resolve();
    });
  });
  const ms = performance.now() - began;
  const error = (100 * ((size * 10_000) / ms / baud - 1)).toFixed(2);
  const load = ((100 * (cpuMs(cable.pid) - cpuBefore)) / ms).toFixed(1);
  const idle = ((cpuBefore - idleBefore) / 10).toFixed(1);
  console.log(`${baud} baud: rate off by ${error}%; ${load}% of a core, ${idle}% when idle`);
  source.end();
  sink.end();
  await once(cable, "exit");
}
