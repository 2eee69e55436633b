// What no flag or setting allows.
import { CURRENT, commandOf } from "./editions.ts";

/** Parameters that are never written, whoever names them. */
export const isForbiddenName = (name: string): boolean =>
  /bind|boot|restart|(?<!p)reset|factory|defaults|erase|wipe|\bformat\b|dfu|motor/i.test(name);

/** Why a command is never sent, if it is not. */
export function commandRefusal(body: Uint8Array): string | undefined {
  const command = commandOf(CURRENT, body);
  if (body[0] === 0x0a) return "command group 0A is never sent";
  if (!command) return "a command that no document lists is never sent";
  return command.name.includes("bind") ? "bind is never sent" : undefined;
}
