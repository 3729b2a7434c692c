import { spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

/** Runs what `npm start` runs, and resolves to its origin. */
export async function startDemo(t, env) {
  const server = fileURLToPath(new URL('../../examples/demo/server.js', import.meta.url))
  const demo = spawn(process.execPath, [server], {
    env: { PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'inherit']
  })
  t.teardown(() => demo.kill())
  // Warnings may come first.
  for await (const line of createInterface(demo.stdout)) {
    if (line.startsWith('The demo is at')) return /http:\S+/.exec(line)[0]
  }
  throw new Error('The demo has ended before it listened.')
}

/** Whether anything on the page reaches past the window, or is hidden behind a scroll bar. */
export function isCutOff(page) {
  return page
    .locator('html, body *')
    .evaluateAll(all =>
      all.some(each => each.clientWidth > 0 && each.scrollWidth > each.clientWidth + 1)
    )
}
