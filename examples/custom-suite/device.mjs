// A thermometer on stdin and stdout. With --trusting, it does not check the XOR.
const xor = (bytes) => bytes.reduce((sum, byte) => sum ^ byte, 0);

function answer(command, ...payload) {
  const body = [0xaa, command, payload.length, ...payload];
  process.stdout.write(Uint8Array.of(...body, xor(body)));
}

let frame = [];
let lastHeard = 0;

process.stdin.on("data", (bytes) => {
  if (Date.now() - lastHeard > 100) frame = [];
  lastHeard = Date.now();
  for (const byte of bytes) {
    if (frame.length > 0 || byte === 0xaa) frame.push(byte);
    if (frame.length < 4 + (frame[2] ?? 0)) continue;
    const isIntact = xor(frame) === 0 || process.argv.includes("--trusting");
    if (isIntact && frame[1] === 1) answer(129, 21);
    frame = [];
  }
});
