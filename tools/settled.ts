/** As `Promise.all`, but every job has stopped its DUT before an error goes on. */
export async function settled(jobs: Iterable<Promise<unknown>>): Promise<void> {
  for (const result of await Promise.allSettled(jobs)) if (result.status === "rejected") throw result.reason;
}
