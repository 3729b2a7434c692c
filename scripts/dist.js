import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { MARK_FILES } from './build-marks.js'
import { bundle } from './bundle.js'
import { filesIn } from './files.js'

/* Brings dist/ in line with the source. esbuild writes the code, and tsc only the declarations. */

export const SOURCE_FOLDERS = ['lib', 'providers', 'types']
const TSC_STATE = join('dist', 'tsconfig.tsbuildinfo')

/** Writes each module and the bundle of the project in `root`, and removes what is stale. */
export async function buildCode({ root = '.', maps = true, logLevel = 'warning' } = {}) {
  const sources = filesIn(root, SOURCE_FOLDERS).filter(file => /\.c?ts$/.test(file))
  const options = {
    absWorkingDir: resolve(root),
    platform: 'node',
    target: 'node20',
    sourcemap: maps,
    sourcesContent: false,
    write: false,
    logLevel
  }
  const compile = (from, to) =>
    build({
      ...options,
      entryPoints: sources.filter(file => file.endsWith(from)),
      outbase: '.',
      outdir: 'dist',
      outExtension: { '.js': to }
    })

  const current = new Set()
  function save(file, text) {
    const path = resolve(root, file)
    writeIfChanged(path, text)
    current.add(relative(root, path))
  }
  const saveAll = ({ outputFiles }) => outputFiles.forEach(({ path, text }) => save(path, text))

  saveAll(await compile('.ts', '.js'))
  saveAll(await compile('.cts', '.cjs'))
  saveAll(await bundle(options))
  for (const [file, text] of MARK_FILES) save(file, text)

  const declarations = sources.map(file => join('dist', file.replace(/\.(c?ts)$/, '.d.$1')))
  removeAllBut(root, new Set([...current, ...declarations, TSC_STATE]))
  // tsc would not notice that a declaration is missing, and so would not write it again.
  if (!declarations.every(file => fs.existsSync(join(root, file)))) {
    fs.rmSync(join(root, TSC_STATE), { force: true })
  }
}

/** Checks the types and writes the declarations. */
export function buildTypes() {
  const tsc = fileURLToPath(import.meta.resolve('typescript/bin/tsc'))
  const { status } = spawnSync(process.execPath, [tsc], { stdio: ['ignore', 2, 2] })
  if (status !== 0) throw new Error('tsc failed.')
}

/** An unchanged file is left alone, so that a build does not disturb tests that are running. */
function writeIfChanged(path, text) {
  if (fs.existsSync(path) && fs.readFileSync(path, 'utf8') === text) return
  fs.mkdirSync(dirname(path), { recursive: true })
  fs.writeFileSync(path, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 })
}

function removeAllBut(root, kept) {
  for (const file of filesIn(root, ['dist'])) if (!kept.has(file)) fs.rmSync(join(root, file))
}
