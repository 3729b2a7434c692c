import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildCode, SOURCE_FOLDERS } from '../dist.js'
import { startNode } from '../process-group.js'
import { copyProject } from '../project-copy.js'

/* Tries mutants, each worker in a copy of the project that is its own. */

const env = { ...process.env, TAP_BAIL: '1', TAP_TIMEOUT: '120', NO_SKIPS: '1' }

const newCopy = () => copyProject([...SOURCE_FOLDERS, 'scripts', 'test', 'examples', 'docs'])
const build = root => buildCode({ root, maps: false, logLevel: 'silent' })

async function succeeds(cwd, ...args) {
  const options = { cwd, env, stdio: 'ignore', timeout: 180_000, killSignal: 'SIGKILL' }
  return (await startNode(args, options).status) === 0
}

/** Resolves to a function that tells whether a test passes with every check on. Each runs once. */
export async function controlRuns() {
  const root = newCopy()
  await build(root)
  const results = new Map()
  return test => {
    if (!results.has(test)) results.set(test, succeeds(root, test))
    return results.get(test)
  }
}

/** Returns a function that resolves to what is wrong with an entry, if anything. */
export function newWorker(passesIntact) {
  const root = newCopy()
  return async entry => {
    const [isHealthy, problem] = await Promise.all([passesIntact(entry.test), attempt(root, entry)])
    // A test that fails anyway would prove nothing.
    return isHealthy ? problem : `${entry.test} fails with the check on`
  }
}

async function attempt(root, { file, mutant, test }) {
  if (!(await buildMutant(root, file, mutant))) return 'its mutant does not build'
  const module = `./dist/${file.replace(/ts$/, 'js')}`
  if (!(await succeeds(root, '--input-type=module', '--eval', `import '${module}'`))) {
    return 'its mutant does not load'
  }
  return (await succeeds(root, test)) ? `${test} passes with the check off` : undefined
}

/** Only the source is put back, since the next mutant's build replaces this one. */
async function buildMutant(root, file, mutant) {
  const path = join(root, file)
  const original = readFileSync(path)
  writeFileSync(path, mutant)
  try {
    await build(root)
    return true
  } catch (error) {
    // Only esbuild's failures have `errors`.
    if (error.errors === undefined) throw error
    return false
  } finally {
    writeFileSync(path, original)
  }
}
