import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const LIMIT_MS = 10_000

/** Gives each test that is listed with `hangs` a short time limit, so that those after it run. */
export function limitHanging(root, listed) {
  for (const { file, test } of listed.filter(({ hangs }) => hangs)) {
    const start = `t.test('${test}', `
    const parts = readFileSync(join(root, file), 'utf8').split(`${start}async`)
    if (parts.length !== 2) throw new Error(`${file} must have "${start}async" exactly once.`)
    writeFileSync(join(root, file), parts.join(`${start}{ timeout: ${LIMIT_MS} }, async`))
  }
}
