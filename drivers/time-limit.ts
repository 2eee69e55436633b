/** A signal that aborts after `ms` of real time, or as soon as one of `others` does. */
export function timeLimit(ms: number, ...others: AbortSignal[]): AbortSignal {
  const controller = new AbortController();
  const abort = () => {
    clearTimeout(timer);
    for (const other of others) other.removeEventListener("abort", abort);
    controller.abort();
  };
  const timer = setTimeout(abort, ms).unref();
  for (const other of others) other.addEventListener("abort", abort);
  if (others.some((other) => other.aborted)) abort();
  return controller.signal;
}
