import { Crowd } from './crowd.js'
import { jobs } from './jobs.js'
import { startProvider } from './provider.js'
import { race } from './race.js'
import { comparison, comparisonHead, report, timed, verdict } from './report.js'
import { stores } from './stores.js'

/** The server's CPU for each request. Resolves to whether every target was met. */
export async function speed(only) {
  const provider = await startProvider()
  const crowd = new Crowd()
  const chosen = jobs(provider, crowd).filter(({ name }) => name.includes(only))
  if (chosen.length === 0) throw new Error(`No job has "${only}" in its name.`)
  const results = []
  try {
    for (const job of chosen) {
      if (stores[job.store]?.isMissing) {
        results.push(notMeasured(job))
      } else {
        results.push(...(await timed(job.name, () => run(job, provider))))
      }
    }
  } finally {
    await crowd.stop()
    provider.close()
  }
  return report(comparisonHead('Job', 'µs'), results)
}

async function run(job, { origin, publicKey }) {
  const settings = { provider: origin, publicKey }
  if (job.makeSides !== undefined) {
    const sides = await job.makeSides()
    return compare(job, sides, await race({ ...job, sides }, settings))
  }
  const store = await stores[job.store]?.start()
  try {
    const [ours, ...peers] = job.sides
    const rounds = await race({ ...job, sides: [{ ...ours, store }, ...peers] }, settings)
    const results = compare(job, job.sides, rounds)
    return store === undefined ? results : [...results, roundTrips(job, rounds)]
  } finally {
    await store?.stop()
  }
}

/** A target that could not be measured is not met. */
function notMeasured({ name, store }) {
  const row = [name, '', '', '', '', '', verdict(`${store} is not installed:`, false)]
  return { met: false, row }
}

/** One result for each peer. The job's target is against the first. */
function compare({ name, target }, sides, rounds) {
  const [ours, ...peers] = rounds.map(side => side.map(({ cpu }) => cpu))
  return peers.map((theirs, index) => {
    const peer = sides[index + 1].name
    return comparison({ name, peer, ours, theirs, target: index === 0 ? target : undefined })
  })
}

/** A write of `seen_at` now and then is allowed for. */
function roundTrips({ name }, [ours]) {
  const most = Math.max(...ours.map(({ trips }) => trips))
  const met = most < 1.01
  return { met, row: [`${name}: round trips`, '', '', '', most.toFixed(3), '', verdict(1, met)] }
}
