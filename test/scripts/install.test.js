import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from '../support/tap.js'

const SCRIPT = fileURLToPath(new URL('../../scripts/install.js', import.meta.url))
const LINE = 'Installing the dependencies, which can take a minute.\n'

/** Runs the script with an npm whose `ls` and `ci` are these shell commands. */
function install(t, { ls, ci }) {
  const folder = mkdtempSync(join(tmpdir(), 'oauth2-install-'))
  t.teardown(() => rmSync(folder, { recursive: true }))
  const npm = `#!/bin/sh\ncase $1 in ls) ${ls};; ci) ${ci};; esac\n`
  writeFileSync(join(folder, 'npm'), npm, { mode: 0o755 })
  const options = { cwd: folder, env: { PATH: folder }, encoding: 'utf8' }
  const { status, stdout, stderr } = spawnSync(process.execPath, [SCRIPT], options)
  return [status, stdout, stderr]
}

t.test('the first start says in one line that it is installing', async t => {
  const ls = 'echo UNMET DEPENDENCY; echo missing >&2; exit 1'
  t.same(install(t, { ls, ci: 'echo added 600 packages' }), [0, LINE, ''])
  t.same(install(t, { ls, ci: 'echo no network >&2; exit 7' }), [7, LINE, 'no network\n'])
  t.same(install(t, { ls: 'echo a tree', ci: 'exit 1' }), [0, '', ''], 'a later one says nothing')
})
