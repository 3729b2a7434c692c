const BATCH = 16

/** Maps `items` a few at a time, so that a long list does not flood a store. */
export async function inBatches<T, U>(items: T[], work: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = []
  for (let start = 0; start < items.length; start += BATCH) {
    results.push(...(await Promise.all(items.slice(start, start + BATCH).map(work))))
  }
  return results
}
