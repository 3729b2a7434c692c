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

const GRAVE_FAULTS = [
  "callback state = 'of-another-login'",
  "callback iss = 'https://other.example'",
  'id_token got another user after signing',
  "claim iss = 'https://other.example'",
  "claim aud = 'other'",
  `claim exp = ${NOW - 3600}`,
  "claim nonce = 'of-another-login'"
]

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

/** Judges every case, so that a failure lists all that went wrong. */
async function judgeAll(t, cases) {
  const results = []
  const failures = []
  for (const [name, variations] of cases) {
    try {
      results.push({ name, variations, ...(await judge(name, variations)) })
    } catch (error) {
      failures.push(`${name}, ${variations.join(', ')}: ${error.message}`)
    }
  }
  t.strictSame(failures, [], `nothing beyond the tolerances in ${cases.length} cases`)
  return results
}

/** How each variation fares by itself. The later tests build their cases on it. */
let alone

t.test('one variation at a time', async t => {
  const cases = Object.keys(SETUPS).flatMap(name => variationsFor(name).map(one => [name, [one]]))
  alone = await judgeAll(t, cases)
})

t.test('each tolerance is needed, and hides no grave fault', async t => {
  for (const tolerance of Object.keys(TOLERANCES)) {
    const example = alone.find(({ tolerated }) => tolerated?.join() === tolerance)
    if (!t.ok(example, tolerance)) continue
    const { name, variations } = example
    const cases = GRAVE_FAULTS.map(fault => [name, [...variations, fault]])
    await judgeAll(t, cases)
  }
})

const passing = name =>
  alone
    .filter(result => result.name === name && !result.verdict.endsWith('refuse'))
    .flatMap(result => result.variations)

/** Most variations are fatal alone, so a blind choice would seldom hide a fault behind an oddity. */
function casesOf(name) {
  const oneOf = (...lists) => fc.oneof(...lists.map(list => fc.constantFrom(...list)))
  const oddities = fc.array(oneOf(passing(name), passing('a login')), {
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
