import { spawnSync } from 'node:child_process'

/** Each release's commit, oldest first. */
export const RELEASES = [
  { version: '1.0', commit: 'f9a2fd6' },
  { version: '1.1', commit: '486717f' }
]

/** Ends the program, with advice, where git's history does not reach back to `release`. */
export function requireInHistory({ version, commit }) {
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0) return
  console.error(
    `This check needs commit ${commit} (release ${version}), which git does not find here. ` +
      'Run it in a full clone; "git fetch --unshallow" completes a shallow one.'
  )
  process.exit(1)
}
