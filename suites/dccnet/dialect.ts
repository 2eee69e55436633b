import type { Bench } from "../../core/bench.ts";
import type { Rule } from "../../core/suite.ts";
import { type Format, formatOf, isStuffed, REPORT_FORMAT, standardFormat } from "./format.ts";
import type { Settings } from "./settings.ts";

/** What a DUT needs of its peer, beyond its format. All are absent for one that follows its document. */
interface Habits {
  firstId?: number;
  dataFlags?: number;
  ackId?: "the next ID" | "any ID";
  /** It stops receiving once its own file is acknowledged, so the last ACK is held back. */
  leavesEarly?: boolean;
  /** It takes END only on a frame with data. */
  needsDataWithEnd?: boolean;
}

/** What the clean exchange learns. */
export interface Dialect extends Format, Habits {
  /** The data bytes in its first frame, when it has a long file. */
  frameSize?: number;
  /** Set where no exchange worked although its frames were read, so that no other format is worth a try. */
  hasShownFormat?: boolean;
  sendsNothing?: boolean;
  acknowledgesNothing?: boolean;
  /** Its checksums on plain frames of even length are wrong even in its format. */
  sendsWrongChecksums?: boolean;
  /** Its output is wrong even after a clean exchange, so it says nothing about other rules. */
  storesWrongly?: boolean;
}

export type DccnetBench = Bench<Settings, Dialect>;
export type DccnetRule = Rule<Settings, Dialect>;

export const profileOf = (dialect: Dialect): string =>
  isStuffed(dialect) && dialect.checksumOrder === REPORT_FORMAT.checksumOrder
    ? "2019-report"
    : dialect.edition;

/** The format of the profile that fits `spoken`. */
function nearestFormat(spoken: Format, settings: Settings): Format {
  if (spoken.edition === settings.edition) return settings;
  return profileOf(spoken) === "2019-report" ? REPORT_FORMAT : standardFormat(spoken.edition);
}

/** The format that the profile asks of a DUT which speaks `spoken`, short of another edition or encoding. */
export function wantedFormat(spoken: Format, settings: Settings): Format {
  const { checksumOrder, checksumCovers, checksumOddByte } = nearestFormat(spoken, settings);
  return { ...formatOf(spoken), checksumOrder, checksumCovers, checksumOddByte };
}
