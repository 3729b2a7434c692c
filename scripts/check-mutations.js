import { availableParallelism } from 'node:os'
import { parseArgs } from 'node:util'
import { changedSince, readEntries, shuffled } from './mutations/entries.js'
import { controlRuns, newWorker } from './mutations/trial.js'
import { RELEASES, requireInHistory } from './releases.js'

/*
 * Switches each security check of test/mutations off in turn, and expects its test to fail. The
 * checks of lib/x/y.ts are in test/mutations/lib/x/y.json. Arguments keep the checks whose
 * description or file holds one of them.
 *
 * --dry      runs no test, and only reports the entries that no longer fit their source.
 * --changed  runs those whose source differs from the last release, for MUTATION_MINUTES.
 */

const DEFAULT_MINUTES = 8

const { values: flags, positionals: only } = parseArgs({
  options: { dry: { type: 'boolean' }, changed: { type: 'boolean' } },
  allowPositionals: true
})

function fail(message) {
  console.log(`PROBLEM: ${message}`)
  process.exitCode = 1
}

function report({ check, file }, problem) {
  if (problem === undefined) console.log(`caught: ${check}`)
  else fail(`${check} (${file}): ${problem}`)
}

/** Starts no entry once `minutes` are over. */
async function tryAll(entries, minutes = Infinity) {
  if (entries.length === 0) return
  const deadline = performance.now() + minutes * 60_000
  const passesIntact = await controlRuns()
  const queue = [...entries]
  let held = 0
  async function work() {
    const examine = newWorker(passesIntact)
    while (queue.length > 0 && performance.now() < deadline) {
      const entry = queue.shift()
      const problem = await examine(entry)
      if (problem === undefined) held++
      report(entry, problem)
    }
  }
  await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4, queue.length) }, work))

  console.log(`${held} of the ${entries.length - queue.length} checks tried are held by a test.`)
  if (queue.length > 0) {
    console.log(`${queue.length} were NOT tried, as ${minutes} minutes ran out.`)
  }
}

async function tryChanged(entries) {
  const minutes = Number(process.env.MUTATION_MINUTES || DEFAULT_MINUTES)
  if (!(minutes >= 0)) return fail('MUTATION_MINUTES must be a number, 0 or more.')
  const release = RELEASES.at(-1)
  requireInHistory(release)
  const changed = changedSince(release.commit, entries)
  console.log(`${changed.length} of them are in files that differ from release ${release.version}.`)
  await tryAll(shuffled(changed), minutes)
}

const chosen = readEntries().filter(
  ({ check, file }) =>
    only.length === 0 || only.some(part => check.includes(part) || file.includes(part))
)
if (chosen.length === 0) fail('no check matches.')
for (const entry of chosen) if (entry.misfit) report(entry, entry.misfit)
const fitting = chosen.filter(({ misfit }) => !misfit)
console.log(`${fitting.length} of ${chosen.length} checks fit their source.`)

if (!flags.dry) await (flags.changed ? tryChanged(fitting) : tryAll(fitting))
