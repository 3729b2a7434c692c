import { spawnSync } from 'node:child_process'

/* Installs the dependencies where some are missing. It imports none of them. */

/** Through a shell, since npm is a batch file on Windows. */
const run = (command, stdio) => spawnSync(command, { shell: true, stdio }).status ?? 1

if (run('npm ls --include=dev', 'ignore') !== 0) {
  console.log('Installing the dependencies, which can take a minute.')
  const install = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error'
  process.exitCode = run(install, ['ignore', 'ignore', 'inherit'])
}
