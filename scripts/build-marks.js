import { readFileSync } from 'node:fs'
import { PRESET_MARKS } from './preset-marks.js'

/* Copies the presets' marks out of simple-icons, which is too large to be a runtime dependency. */

const SIMPLE_ICONS = new URL('./', import.meta.resolve('simple-icons'))

const read = path => readFileSync(new URL(path, SIMPLE_ICONS), 'utf8')
const icons = JSON.parse(read('data/simple-icons.json'))
const { version } = JSON.parse(read('package.json'))

/** Any other licence asks for a notice or sets terms, and a button in an app carries neither. */
const isFreeToShow = ({ license }) => license === undefined || license.type === 'CC0-1.0'

function iconOf(preset, slug) {
  const icon = icons.find(icon => icon.slug === slug)
  if (icon === undefined) {
    throw new Error(`simple-icons has no "${slug}"; change "${preset}" in scripts/preset-marks.js.`)
  }
  return { ...icon, preset }
}

function markOf({ slug, hex }) {
  const [, path] = /<path d="([^"]+)"/.exec(read(`icons/${slug}.svg`))
  return { path, color: `#${hex.toLowerCase()}` }
}

function creditOf({ preset, title, license, source, guidelines = '' }) {
  const licence = license?.url ?? license?.type ?? 'none recorded'
  return `| ${preset} | ${title} | ${licence} | ${source} | ${guidelines} |`
}

function table(icons) {
  const head = ['| Preset | Brand | Own licence | Source | Guidelines |', '|---|---|---|---|---|']
  return [...head, ...icons.map(creditOf)].join('\n')
}

const all = Object.entries(PRESET_MARKS).map(([preset, slug]) => iconOf(preset, slug))
const included = all.filter(isFreeToShow)
const marks = Object.fromEntries(included.map(icon => [icon.preset, markOf(icon)]))

const credits = `# Marks

The marks in this package come from [Simple Icons](https://simpleicons.org) ${version}, a collection
released under CC0 1.0. Each mark remains the trademark of its owner, who does not endorse this
package. Where Simple Icons records no licence for a mark, its owner's terms may still apply.

${table(included)}

## Left out for their licence

${table(all.filter(icon => !isFreeToShow(icon)))}
`

export const MARK_FILES = [
  ['dist/lib/html/marks.json', JSON.stringify(marks)],
  ['dist/MARKS.md', credits]
]
