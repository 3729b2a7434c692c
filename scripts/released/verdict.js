/** How tap reports a test that it gave up on. */
const UNFINISHED = /^(timeout!|test unfinished|child test left in queue)/

/**
 * Where the `tests` that ran and the list disagree. An entry allows one failed assertion, or as many
 * as its `failures` says, so that a listed test cannot hide a new one.
 */
export function problemsOf(tests, listed) {
  const isOf = entry => test => test.file === entry.file && test.name === entry.test
  const unlisted = tests
    .filter(test => test.failures.length > 0 && !listed.some(entry => isOf(entry)(test)))
    .map(({ file, name, failures }) => report(file, name, 'fails, and is not listed', failures))

  const wrong = listed.flatMap(entry => {
    const found = tests.filter(isOf(entry))
    const failures = found.flatMap(({ failures }) => failures)
    const problem = problemOf(entry, found, failures)
    return problem === undefined ? [] : [report(entry.file, entry.test, problem, failures)]
  })
  return [...unlisted, ...wrong]
}

function problemOf({ reason, hangs, failures: allowed = 1 }, found, failures) {
  if (!reason) return 'is listed with no reason'
  if (found.length === 0) return 'is listed, and did not run'
  if (found.every(({ skipped }) => skipped)) return undefined
  if (failures.length === 0) return 'passes; take it off the list'
  if (!hangs && failures.some(failure => UNFINISHED.test(failure))) return 'did not finish'
  if (failures.length === allowed) return undefined
  return `has ${failures.length} failures, and the list says ${allowed}`
}

function report(file, name, problem, failures) {
  const details = failures.map(failure => failure.replace(/^/gm, '    '))
  return [`${file}: "${name}" ${problem}`, ...details].join('\n')
}
