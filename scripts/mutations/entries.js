import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { filesIn } from '../files.js'

const FOLDER = 'test/mutations'

const git = (...args) => execFileSync('git', args, { encoding: 'utf8' }).trim()

/** Each entry with its source `file`, and either its `mutant` source or the `misfit` that bars one. */
export function readEntries() {
  return filesIn(FOLDER, ['.'])
    .filter(name => name.endsWith('.json'))
    .flatMap(name => {
      const file = name.replace(/json$/, 'ts')
      const entries = JSON.parse(readFileSync(`${FOLDER}/${name}`, 'utf8'))
      return entries.map(entry => ({ ...entry, file, ...mutate(file, entry) }))
    })
}

function mutate(file, { from, to, test }) {
  const missing = [file, test].find(path => !existsSync(path))
  if (missing !== undefined) return { misfit: `there is no ${missing}` }
  const parts = readFileSync(file, 'utf8').split(inAnyLayout(from))
  if (parts.length !== 2) return { misfit: `its text is in ${file} ${parts.length - 1} times` }
  return { mutant: parts.join(to) }
}

/** Matches `code` wherever its lines are broken, so that an entry outlives a change of layout. */
function inAnyLayout(code) {
  const tokens = code.match(/\w+|\S/g).map(token => token.replace(/\W/, '\\$&'))
  return new RegExp(tokens.join('\\s*'))
}

/** The entries whose source file is new, moved or changed since `commit`, committed or not. */
export function changedSince(commit, entries) {
  const changed = new Set([
    ...git('diff', '--name-only', '--no-renames', commit, '--').split('\n'),
    ...git('ls-files', '--others', '--exclude-standard').split('\n')
  ])
  return entries.filter(({ file }) => changed.has(file))
}

/**
 * An order that HEAD decides, so that the next commit's time runs out on other entries. Those of one
 * test stay together, since they share its run with every check on.
 */
export function shuffled(entries) {
  const head = git('rev-parse', 'HEAD')
  const hash = text => createHash('sha256').update(head).update(text).digest('hex')
  const rank = ({ test, check }) => hash(test) + hash(check)
  return entries.toSorted((a, b) => rank(a).localeCompare(rank(b)))
}
