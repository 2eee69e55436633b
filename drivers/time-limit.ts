/** A signal that aborts after `ms` of real time, which may be Infinity, or as soon as one of `others` does. */
export function timeLimit(ms: number, ...others: AbortSignal[]): AbortSignal {
  const controller = new AbortController();
  const abort = () => {
    clearTimeout(timer);
    for (const other of others) other.removeEventListener("abort", abort);
    controller.abort();
  };
  const timer = Number.isFinite(ms) ? setTimeout(abort, ms).unref() : undefined;
  for (const other of others) other.addEventListener("abort", abort);
  if (others.some((other) => other.aborted)) abort();
  return controller.signal;
}

export const anyOf = (...signals: AbortSignal[]): AbortSignal => timeLimit(Infinity, ...signals);

export const whenAborted = (signal: AbortSignal): Promise<undefined> =>
  new Promise((resolve) =>
    signal.aborted ? resolve(undefined) : signal.addEventListener("abort", () => resolve(undefined)),
  );
