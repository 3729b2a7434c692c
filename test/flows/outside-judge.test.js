import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { clock } from '../support/app.js'
import t from '../support/tap.js'
import { partiesOf } from './outside-judge/parties.js'
import { NOW, SETUPS } from './outside-judge/setups.js'
import { TOLERANCES } from './outside-judge/tolerances.js'
import { trial } from './outside-judge/trial.js'
import { VARIATIONS } from './outside-judge/variations.js'

/*
 * Our protocol checks, judged by openid-client with its signature check on. What we accept and it
 * refuses must be a documented tolerance. SEED and RUNS try other cases.
 */

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 500)

// jose asks `new Date()`, which `clock` takes from `Date.now`.
const realNow = Date.now
Date.now = () => NOW * 1000
clock(t)
t.teardown(() => {
  Date.now = realNow
})

const starts = {}
for (const [name, setup] of Object.entries(SETUPS)) starts[name] = await partiesOf(t, setup)
const judge = (name, variations) => trial(SETUPS[name], starts[name], variations)

/** By setup, the variations that we accept when they come alone. */
const passing = Object.fromEntries(Object.keys(SETUPS).map(name => [name, []]))
const variationsFor = name => [...VARIATIONS.keys()].filter(one => SETUPS[name].bearsOn.test(one))

t.test('docs/security.md gives each tolerance, with a reason', async t => {
  const page = readFileSync(new URL('../../docs/security.md', import.meta.url), 'utf8')
  const section = page.split(/^#+ /m).find(text => text.startsWith('Tolerances\n'))
  const rows = [...section.matchAll(/^\| (.+?) \| .+\. \|$/gm)].map(([, name]) => name)
  t.strictSame(rows, Object.keys(TOLERANCES))
})

t.test('both accept a sound answer', async t => {
  for (const [name, { scope }] of Object.entries(SETUPS)) {
    const hasClaims = scope.includes('openid')
    t.strictSame(await judge(name, []), { verdict: 'both accept', hasClaims }, name)
  }
})

t.test('one variation at a time', async t => {
  const faults = []
  const needed = new Set()
  for (const name of Object.keys(SETUPS)) {
    for (const variation of variationsFor(name)) {
      try {
        const { verdict, tolerated = [] } = await judge(name, [variation])
        if (!verdict.endsWith('refuse')) passing[name].push(variation)
        if (tolerated.length === 1) needed.add(tolerated[0])
      } catch (error) {
        faults.push(`${name}, ${variation}: ${error.message}`)
      }
    }
  }
  t.strictSame(faults, [], 'we accept nothing beyond the tolerances')
  const unneeded = Object.keys(TOLERANCES).filter(name => !needed.has(name))
  t.strictSame(unneeded, [], 'each tolerance is the only one in some case')
})

/** Most variations are fatal alone, so a blind choice would seldom hide a fault behind an oddity. */
function casesOf(name) {
  const oneOf = (...lists) => fc.oneof(...lists.map(list => fc.constantFrom(...list)))
  const oddities = fc.array(oneOf(passing[name], passing['a login']), {
    minLength: 1,
    maxLength: 5
  })
  const others = fc.array(oneOf(variationsFor(name), [...VARIATIONS.keys()]), { maxLength: 2 })
  const variations = fc.tuple(oddities, others).map(lists => lists.flat())
  return fc.tuple(fc.constant(name), variations)
}

t.test('several variations at once', async t => {
  const counts = { 'both accept': 0, 'both refuse': 0, tolerated: 0, 'only we refuse': 0 }
  const cases = fc.oneof(...Object.keys(SETUPS).map(casesOf))
  const property = fc.asyncProperty(cases, async ([name, variations]) => {
    const { verdict } = await judge(name, variations)
    counts[verdict]++
  })
  await fc.assert(property, { seed: SEED, numRuns: RUNS, includeErrorInReport: true })

  for (const verdict of ['both accept', 'both refuse', 'tolerated']) {
    t.ok(counts[verdict] >= RUNS / 10, `${verdict}: ${counts[verdict]} of ${RUNS}`)
  }
})
