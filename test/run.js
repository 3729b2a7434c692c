import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { dirname, join } from 'node:path'
import t from 'tap'
import { buildCode, buildTypes } from '../scripts/dist.js'

/*
 * Builds, and runs the test files; arguments keep those whose path holds one. The files of a folder
 * share a process, since loading and warming up the same code for each would double the time.
 */

const TIMEOUT = 900

const only = process.argv.slice(2)
const files = readdirSync('test', { recursive: true })
  .map(name => join('test', name))
  .filter(file => file.endsWith('.test.js'))
  .filter(file => only.length === 0 || only.some(part => file.includes(part)))
  .sort()
// The slowest start first, so that none is left to run alone at the end.
const slow = ['sessions', 'routes', 'examples', 'servers', 'stores'].map(name => join('test', name))
const found = files.map(dirname)
const folders = new Set([...slow.filter(folder => found.includes(folder)), ...found])

await buildCode()
// Only these tests read the declarations, which take far longer to build than the code.
if (folders.has(join('test', 'package'))) buildTypes()

if (files.length === 0) t.fail(`No test file matches ${only.join(' ')}.`)

// More than there are cores, since some tests wait for other programs.
t.jobs = availableParallelism() + 2
t.setTimeout(0)
for (const folder of folders) {
  t.test(folder, { buffered: true, timeout: TIMEOUT * 1000 }, async t => {
    const own = files.filter(file => dirname(file) === folder)
    const env = { ...process.env, TAP_TIMEOUT: String(TIMEOUT), TEST_FILES: JSON.stringify(own) }
    // Not `t.spawn`, which adds a loader that slows every import and hides the coverage.
    const child = spawn(process.execPath, ['--enable-source-maps', 'test/support/run-files.js'], {
      env,
      stdio: ['ignore', 'pipe', 'inherit']
    })
    t.teardown(() => child.kill())
    t.stdin('files', { tapStream: child.stdout })
    const [status] = await once(child, 'close')
    t.equal(status, 0, 'the process ends well')
  })
}
