// Runs inside the sandbox, whose network is its own: starts the program, and carries each of its TCP links
// to a Unix socket on which linkproof listens. It is passed as source text, so it imports only Node.
import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";

export interface Bridge {
  /** `port`: the program listens. `peer`: it dials. */
  kind: "port" | "peer";
  port: number;
  socketPath: string;
}

async function relay(
  net: typeof import("node:net"),
  children: typeof import("node:child_process"),
  os: typeof import("node:os"),
) {
  const [plan = "[]", program = "", ...words] = process.argv.slice(1);
  const options = { host: "127.0.0.1", noDelay: true, allowHalfOpen: true };
  const carried: Promise<unknown>[] = [];
  const carry = (inner: Socket, path: string) => {
    const outer = net.connect({ path, allowHalfOpen: true });
    inner.on("error", () => outer.end()).pipe(outer);
    outer.on("error", () => inner.destroy()).pipe(inner);
    carried.push(new Promise((done) => outer.once("finish", done).once("close", done)));
  };
  const dial = (bridge: Bridge) => {
    const socket = net.connect({ ...options, port: bridge.port });
    const again = () => setTimeout(dial, 25, bridge);
    socket.once("error", again).once("connect", () => {
      if (socket.localPort !== bridge.port) return carry(socket.off("error", again), bridge.socketPath);
      // The kernel has connected us to ourselves.
      socket.resetAndDestroy();
      again();
    });
  };
  for (const bridge of JSON.parse(plan) as Bridge[]) {
    if (bridge.kind === "port") dial(bridge);
    else {
      const server = net.createServer(options, (socket) => carry(socket, bridge.socketPath));
      await new Promise<void>((listening) => server.listen(bridge.port, options.host, listening));
    }
  }
  process.on("SIGINT", () => {});
  const child: ChildProcess = children.spawn(program, words, { stdio: "inherit" });
  child.on("exit", async (code, signal) => {
    await Promise.race([Promise.all(carried), new Promise((late) => setTimeout(late, 1000))]);
    process.exit(code ?? 128 + (signal ? os.constants.signals[signal] : 0));
  });
}

/** The words that go before a sandboxed command which has TCP links. */
export function relayWords(bridges: readonly Bridge[]): string[] {
  const source = `(${relay})(require("net"), require("child_process"), require("os"))`;
  return [process.execPath, "--input-type=commonjs", "-e", source, "--", JSON.stringify(bridges)];
}
