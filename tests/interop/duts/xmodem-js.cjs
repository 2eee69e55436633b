// npm's xmodem.js as a receiver over TCP: xmodem-js.cjs PORT FILE
const { connect } = require("node:net");
const xmodem = require("xmodem.js");

const [port, path] = process.argv.slice(2);
const socket = connect({ host: "127.0.0.1", port: Number(port), noDelay: true }, () =>
  xmodem.receive(socket, path),
);
