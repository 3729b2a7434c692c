import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'

/** Copies `entries` to a folder that shares our node_modules and goes when the program ends. */
export function copyProject(entries) {
  const copy = mkdtempSync(join(tmpdir(), 'oauth2-copy-'))
  process.on('exit', () => rmSync(copy, { recursive: true, force: true, maxRetries: 3 }))
  for (const entry of ['package.json', '.taprc', ...entries]) {
    cpSync(entry, join(copy, entry), { recursive: true })
  }
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'))
  return copy
}
