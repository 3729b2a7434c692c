import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { Parser } from 'tap-parser'
import { startNode } from '../process-group.js'

/* Runs a release's test files as that release did, and reads their TAP. */

const RUNNER = 'test/support/run-files.js'
const TIMEOUT = 600

/** The groups of files that share a process. Release 1.0 has no runner, and so one file in each. */
export function batchesOf(root, files) {
  if (!existsSync(join(root, RUNNER))) return files.map(file => [file])
  const folders = [...new Set(files.map(dirname))]
  return folders.map(folder => files.filter(file => dirname(file) === folder))
}

/**
 * Resolves to `tests`, each with its `file`, `name`, own `failures` and whether it was `skipped`, and
 * to `breakdowns`: whatever may have kept other tests from running.
 */
export async function runBatch(root, files) {
  const shared = existsSync(join(root, RUNNER))
  const { child, status } = startNode([shared ? RUNNER : files[0]], {
    cwd: root,
    env: { ...process.env, TAP_TIMEOUT: String(TIMEOUT), TEST_FILES: JSON.stringify(files) },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: (TIMEOUT + 30) * 1000,
    killSignal: 'SIGKILL'
  })
  const [code, stdout, stderr] = await Promise.all([status, text(child.stdout), text(child.stderr)])
  const top = treeOf(Parser.parse(stdout))

  const nodes = shared ? top.children : [{ ...top, name: files[0] }]
  const tests = nodes.flatMap(({ name, children }) => flatten(name, children))
  const outside = [top, ...(shared ? nodes : [])].flatMap(({ failures }) => failures)
  const breakdowns = [
    ...outside.map(failure => `a failure outside any test: ${failure}`),
    ...files
      .filter(file => !nodes.some(({ name }) => name === file))
      .map(file => `${file} did not run`)
  ]
  const failed = outside.length > 0 || tests.some(({ failures }) => failures.length > 0)
  if (!top.complete || (code !== 0 && !(code === 1 && failed))) {
    breakdowns.push(`the process ended early or badly (${code ?? 'killed'}): ${stderr.slice(-800)}`)
  }
  return { tests, breakdowns }
}

function treeOf(events) {
  const node = { children: [], failures: [], complete: false }
  let child
  for (const [type, event] of events) {
    if (type === 'child') child = treeOf(event)
    if (type === 'plan') node.complete = true
    if (type !== 'assert') continue

    const skipped = Boolean(event.skip || event.todo)
    if (child || skipped) {
      const test = { children: [], failures: [], ...child, name: event.name, skipped }
      if (child && !child.complete) test.failures.push('test unfinished')
      if (!event.ok && !skipped && !hasFailure(test)) test.failures.push(describe(event))
      node.children.push(test)
    } else if (!event.ok) node.failures.push(describe(event))
    child = undefined
  }
  // A test in which the process ends may get no line of its own.
  if (child) node.failures.push('test unfinished')
  return node
}

function hasFailure({ failures, children }) {
  return failures.length > 0 || children.some(hasFailure)
}

function describe({ name, diag }) {
  const at = diag?.at ? ` (${diag.at.fileName}:${diag.at.lineNumber})` : ''
  const found = diag?.diff ?? diag?.found
  const detail = typeof found === 'string' ? found : JSON.stringify(found)
  return `${name}${at}${detail ? `\n${detail.trimEnd().slice(0, 600)}` : ''}`
}

function flatten(file, nodes, path = []) {
  return nodes.flatMap(({ name, failures, skipped, children }) => [
    { file, name: [...path, name].join(' > '), failures, skipped },
    ...flatten(file, children, [...path, name])
  ])
}
