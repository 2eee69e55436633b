/** Firmware gives up on a frame after 1.75 ms. */
export const IDLE_GAP_MS = 25;
/** The gap after each frame of a recovery. One is long, since some libraries give up only after 100 ms. */
export const gapAfter = (index: number): number => (index === 3 ? 12 * IDLE_GAP_MS : IDLE_GAP_MS);
/** A parser with no time-out finds its place again within this many bytes. */
export const RECOVERY_BYTES = 600;

/** How long a DUT may take to start, beside the time of an answer. */
export const STARTUP_MS = 3000;
/** How often a DUT that may still be starting is asked again. */
export const RETRY_MS = 500;
