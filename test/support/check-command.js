import { main } from '../../dist/bundle/check.js'

/**
 * Runs `check` in this process, with `key` and `secret` in the variables of the provider `name`.
 * `open(url)` stands in for the browser. `report` is the parsed output, under `--json`.
 */
export async function runCheck(args, { name = 'oidc', key, secret, open } = {}) {
  const prefix = `OAUTH2_${name.toUpperCase()}`
  const variables = Object.entries({ [`${prefix}_KEY`]: key, [`${prefix}_SECRET`]: secret })
  const run = { stdout: '', stderr: '' }
  const stream = which => ({ write: text => (run[which] += text) })
  try {
    for (const [variable, value] of variables) if (value) process.env[variable] = value
    const terminal = { stdout: stream('stdout'), stderr: stream('stderr'), open: open ?? false }
    run.status = await main(['check', ...args], terminal)
  } finally {
    for (const [variable] of variables) delete process.env[variable]
  }
  if (args.includes('--json')) run.report = JSON.parse(run.stdout)
  run.topics = run.report?.problems.map(({ topic }) => topic)
  return run
}
