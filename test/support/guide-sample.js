import { readFileSync } from 'node:fs'
import { transformSync } from 'esbuild'
import { codeBlocks } from '../../scripts/markdown.js'

const AsyncFunction = (async () => {}).constructor

/** Runs the first sample under a guide's heading. `given` has what it imports or takes as given. */
export function runSample(guide, heading, given) {
  const page = readFileSync(new URL(`../../docs/guides/${guide}.md`, import.meta.url), 'utf8')
  const [sample] = codeBlocks(page.split(`# ${heading}\n`)[1])
  const { code } = transformSync(sample.code.replace(/^import .*$/gm, ''), { loader: 'ts' })
  return new AsyncFunction(...Object.keys(given), code)(...Object.values(given))
}
