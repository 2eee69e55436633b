import type { Link } from "../../core/link.ts";
import { endpoint } from "../../drivers/endpoint.ts";
import type { EndpointSpec } from "../../drivers/endpoint-spec.ts";
import { streamLink } from "../../drivers/stream.ts";
import { LOOPBACK, listen, parseAddress } from "../../drivers/tcp.ts";
import type { End } from "./end.ts";

async function listeningEnd(where: string): Promise<End> {
  const address = parseAddress(where, LOOPBACK);
  const acceptor = await listen(address);
  let link: Link | undefined;
  return {
    name: `${address.host}:${address.port}`,
    async connect(signal) {
      if (link && !link.end) return link;
      await link?.close();
      const socket = await acceptor.accept(signal);
      if (!socket) throw signal.reason;
      link = streamLink(socket, socket, () => "the other side closed the connection");
      return link;
    },
    async close() {
      await link?.close();
      acceptor.close();
      return undefined;
    },
  };
}

/** A serial port or a TCP address, as a target gives it. */
export async function endpointEnd(spec: EndpointSpec, defaultBaud: number): Promise<End> {
  // A DUT must dial within a minute; a person may take longer.
  if (spec.listen !== undefined) return listeningEnd(String(spec.listen));
  const place = endpoint(spec, defaultBaud);
  return {
    name: place.record.dut,
    connect: (signal) => place.open(signal),
    close: () => place.close().then(() => undefined),
  };
}
