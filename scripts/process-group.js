import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { constants } from 'node:os'

/* Runs Node in a process group of its own, because a test that is cut short leaves its servers running. */

const running = new Set()

// A group of its own does not get the terminal's signals.
process.on('exit', () => running.forEach(stop => stop()))
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]))
}

/** `options` are those of `spawn`. `status` resolves to null if the process was stopped. */
export function startNode(args, options) {
  const child = spawn(process.execPath, args, { ...options, detached: true })
  function stop() {
    if (!running.delete(stop)) return
    try {
      process.kill(-child.pid, 'SIGKILL')
    } catch {
      // Nothing was left.
    }
  }
  running.add(stop)
  const status = once(child, 'exit')
    .then(([status]) => status)
    .finally(stop)
  return { child, status, stop }
}
