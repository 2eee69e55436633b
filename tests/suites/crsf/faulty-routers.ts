import { TYPE } from "../../../suites/crsf/codec.ts";
import { Router } from "../../../suites/crsf/reference/router.ts";
import { variantOf } from "./variant.ts";

const router = variantOf(Router);

const choosing = (choose) =>
  router({
    exits(frame, from) {
      return choose(super.exits(frame, from), frame, from, this);
    },
  });

export const faultyRouters = {
  "forward-broadcast": [
    { program: choosing((exits, { type }) => (type < TYPE.ping ? [] : exits)) },
    { program: choosing((exits, _, from, { ports }) => (from === ports[2] ? exits.slice(1) : exits)) },
  ],
  "no-echo": [
    { program: choosing((exits, { type }, from) => (type < TYPE.ping ? [...exits, from] : exits)) },
    {
      program: choosing((exits, { destination }, from, { routes }) =>
        routes.get(destination) === from ? [from] : exits,
      ),
    },
  ],
  "learn-route": { program: choosing((_, __, from, { ports }) => ports.filter((port) => port !== from)) },
  "flood-unknown": {
    program: choosing((exits, { destination }, _, { routes }) =>
      destination && !routes.has(destination) ? [] : exits,
    ),
  },
  "drop-corrupt": { program: router({ isIntact: () => true }) },
  loop: { program: router({ isLooped: () => false }) },
};
