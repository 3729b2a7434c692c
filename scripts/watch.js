import { statSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { SOURCE_FOLDERS } from './dist.js'
import { filesIn } from './files.js'
import { startNode } from './process-group.js'

/*
 * Runs test/run.js with the same arguments, and starts it afresh whenever a file changes. It polls,
 * since a recursive `fs.watch` on Linux can lose track of a file that an editor replaces.
 */

const POLL_MS = 300

function snapshot() {
  try {
    return filesIn('.', [...SOURCE_FOLDERS, 'test', 'examples'])
      .map(file => `${file} ${statSync(file).mtimeMs}`)
      .join('\n')
  } catch (error) {
    if (error.code !== 'ENOENT') throw error
    return 'Files are being moved.'
  }
}

for (;;) {
  const before = snapshot()
  const run = startNode(['test/run.js', ...process.argv.slice(2)], { stdio: ['ignore', 1, 2] })
  run.status.then(status => {
    if (status !== null) console.log(`${status === 0 ? 'Passed' : 'FAILED'}. Waiting for a change.`)
  })
  while (snapshot() === before) await sleep(POLL_MS)
  run.stop()
}
