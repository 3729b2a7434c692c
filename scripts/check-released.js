import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { buildCode, buildTypes, SOURCE_FOLDERS } from './dist.js'
import { filesIn } from './files.js'
import { copyProject } from './project-copy.js'
import { limitHanging } from './released/hanging.js'
import { redirectInternals } from './released/internals.js'
import { batchesOf, runBatch } from './released/run-tests.js'
import { problemsOf } from './released/verdict.js'
import { RELEASES, requireInHistory } from './releases.js'

/*
 * Runs each release's own tests and examples, from git's history, against today's build. Those that
 * test/released/<version>.json lists must fail, and all others must pass. Arguments keep the files
 * whose "<version>/<path>" holds one.
 */

const only = process.argv.slice(2)

async function prepare({ version, commit }) {
  const list = JSON.parse(readFileSync(`test/released/${version}.json`, 'utf8'))
  const isChosen = file =>
    only.length === 0 || only.some(part => `${version}/${file}`.includes(part))

  // Some tests read the source, or check that the docs are current.
  const root = copyProject(['dist', ...SOURCE_FOLDERS, 'scripts', 'docs'])
  const input = execFileSync('git', ['archive', commit, 'test', 'examples'], { maxBuffer: 2 ** 28 })
  execFileSync('tar', ['-x', '-C', root], { input })
  await redirectInternals(root, list.internals)
  limitHanging(root, list.failing)

  const files = filesIn(root, ['test']).filter(file => file.endsWith('.test.js') && isChosen(file))
  const listed = list.failing.filter(({ file }) => isChosen(file))
  return { version, root, files: files.sort(), listed }
}

async function check({ version, root, files, listed }) {
  const { tests, breakdowns } = await runAll(root, files)
  const problems = [...breakdowns, ...problemsOf(tests, listed)]

  for (const problem of problems) console.log(`PROBLEM: ${version}/${problem}`)
  const failed = tests.filter(({ failures }) => failures.length > 0).length
  const skipped = tests.filter(({ skipped }) => skipped).length
  console.log(
    `Release ${version}: ${tests.length} tests in ${files.length} files, ${skipped} skipped, ` +
      `${failed} failed, ${listed.length} listed, ${problems.length} problems.`
  )
  return { ran: tests.length, problems: problems.length }
}

async function runAll(root, files) {
  const all = { tests: [], breakdowns: [] }
  const queue = batchesOf(root, files).values()
  async function work() {
    for (const batch of queue) {
      const { tests, breakdowns } = await runBatch(root, batch)
      all.tests.push(...tests)
      all.breakdowns.push(...breakdowns.map(breakdown => `${batch.join(', ')}: ${breakdown}`))
    }
  }
  // More than there are cores, since some tests wait for other programs.
  await Promise.all(Array.from({ length: availableParallelism() + 1 }, work))
  return all
}

RELEASES.forEach(requireInHistory)
await buildCode()
buildTypes()

// All are prepared first, so that an import that leads nowhere shows at once.
const prepared = await Promise.all(RELEASES.map(prepare))
const results = []
for (const release of prepared) results.push(await check(release))
const ranAny = results.some(({ ran }) => ran > 0)
if (!ranAny) console.log('PROBLEM: no test ran.')
process.exitCode = ranAny && results.every(({ problems }) => problems === 0) ? 0 : 1
