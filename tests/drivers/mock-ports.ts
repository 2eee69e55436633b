import { MockBinding } from "@serialport/binding-mock";

/** Adapters on the mock binding, which can be plugged in and out. `calls` is what was done to their lines. */
export function mockPorts() {
  MockBinding.reset();
  const plugged = new Map();
  const bench = {
    calls: [],
    opened: [],
    /** Called with each port that is opened, to play the board behind it. */
    onOpen() {},
    plug(path, { echo = false, ...identity } = {}) {
      MockBinding.createPort(path, { echo, record: true });
      plugged.set(path, { path, ...identity });
    },
    unplug(path) {
      plugged.delete(path);
      for (const port of bench.opened.filter(({ openOptions }) => openOptions.path === path))
        port.pendingRead?.(new Error("ENXIO: no such device or address"));
    },
    binding: {
      list: async () => [...plugged.values()],
      async open(options) {
        if (!plugged.has(options.path))
          throw new Error(`Error: No such file or directory, cannot open ${options.path}`);
        const port = await MockBinding.open(options);
        for (const method of ["set", "update", "write"]) {
          const original = port[method].bind(port);
          port[method] = (argument) => {
            bench.calls.push(method === "write" ? argument.toString("hex") : argument);
            return original(argument);
          };
        }
        bench.opened.push(port);
        bench.onOpen(port);
        return port;
      },
    },
  };
  return bench;
}

/** All that a link delivers from now on, as text. */
export function hearing(link) {
  const heard = { text: "" };
  link.listen({ data: (bytes) => (heard.text += Buffer.from(bytes).toString("latin1")), ended() {} });
  return heard;
}
