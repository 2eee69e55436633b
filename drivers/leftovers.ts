const cleanUps = new Set<() => void>();

export function cleanUpAll(): void {
  for (const cleanUp of [...cleanUps].reverse()) cleanUp();
}

/** Returns `cleanUp` as a function that acts once, and that is called at exit if nobody has called it. */
export function atLatestOnExit(cleanUp: () => void): () => void {
  if (cleanUps.size === 0) process.on("exit", cleanUpAll);
  const once = () => {
    if (!cleanUps.delete(once)) return;
    if (cleanUps.size === 0) process.off("exit", cleanUpAll);
    cleanUp();
  };
  cleanUps.add(once);
  return once;
}
