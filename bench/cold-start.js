import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { ANY_CODE, startProvider } from './provider.js'
import { comparison, comparisonHead, report, timed } from './report.js'

const APP = fileURLToPath(new URL('cold-app.js', import.meta.url))
const ROUNDS = 41
const PEER = '@fastify/oauth2'
const MOMENTS = {
  ready: { name: 'a ready app', target: 1 },
  login: { name: 'the first finished login', target: 1.1 }
}

/** The CPU of a new process. Resolves to whether every target was met. */
export async function coldStart() {
  const runs = await timed('cold start', runBoth)
  const results = Object.entries(MOMENTS).map(([moment, job]) => {
    const [ours, theirs] = ['ours', PEER].map(name => runs[name].map(run => run[moment]))
    return comparison({ ...job, peer: PEER, ours, theirs })
  })
  return report(comparisonHead('From a new process to', 'ms'), results)
}

async function runBoth() {
  const provider = await startProvider()
  const runs = { ours: [], [PEER]: [] }
  const names = Object.keys(runs)
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of round % 2 ? names : names.toReversed()) {
      const args = [APP, name, provider.origin, ANY_CODE]
      const { stdout } = await promisify(execFile)(process.execPath, args)
      runs[name].push(JSON.parse(stdout))
    }
  }
  provider.close()
  return runs
}
