/* The tables are printed as docs/performance.md has them. */

export const median = values => values.toSorted((a, b) => a - b)[values.length >> 1]

/** The median of the ratios within each round, so that a drift of the machine's speed cancels out. */
function ratioOf(ours, peer) {
  const ratios = ours.map((cpu, round) => cpu / peer[round]).sort((a, b) => a - b)
  const quarter = ratios.length >> 2
  const spread = `${ratios[quarter].toFixed(2)} to ${ratios.at(-1 - quarter).toFixed(2)}`
  return { ratio: median(ratios), spread }
}

export const verdict = (limit, met) => `${limit ?? ''}${met ? '' : ' MISSED'}`

export const comparisonHead = (first, unit) => [
  first,
  `Ours, ${unit}`,
  'Peer',
  `Peer, ${unit}`,
  'Ratio',
  'Middle half',
  'Limit'
]

/** A result for `report`. `ours` and `theirs` hold one figure for each round. */
export function comparison({ name, peer, ours, theirs, target }) {
  const { ratio, spread } = ratioOf(ours, theirs)
  const met = target === undefined || ratio <= target
  const [own, other] = [ours, theirs].map(figures => median(figures).toFixed(0))
  return { met, row: [name, own, peer, other, ratio.toFixed(2), spread, verdict(target, met)] }
}

/** Prints a table, and gives whether every result met its target. */
export function report(head, results) {
  const rows = [head, head.map(() => '---'), ...results.map(({ row }) => row)]
  console.log(`\n${rows.map(cells => `| ${cells.join(' | ')} |`).join('\n')}\n`)
  return results.every(({ met }) => met)
}

/** Tells of progress on stderr, so that stdout holds only the results. */
export async function timed(name, work) {
  const start = performance.now()
  const result = await work()
  console.error(`${name}: ${((performance.now() - start) / 1000).toFixed(0)} s`)
  return result
}
