import fc from 'fast-check'
import t from '../support/tap.js'
import { MISUSES } from './model/actions.js'
import { guideRecipe, releaseRecipe } from './model/recipes.js'
import { GUARDS, GUARDS_OF_RELEASE, modelSite } from './model/site.js'
import { play, runsOf, STEPS, STEPS_OF_RELEASE } from './model/steps.js'

/*
 * Three people take random steps in two browsers, and the app must do just what model/model.js says:
 *
 * - An account joins a user only through a link that this user's session started and finished.
 * - A guard never admits one person on another's authentication.
 * - Connecting never changes the identity, and no token or session data reaches another user.
 *
 * SEED and RUNS try other cases. SHRINK=1 cuts a failure down to a few steps, which can take minutes.
 */

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 60)

const each = (prefixes, endings) => prefixes.flatMap(a => endings.map(b => `${a} ${b}`))
const verdictsOf = guards => each(Object.keys(guards), ['admits', 'refuses'])

const IN_BOTH = [
  ...each(['sign-in:'], ['signed in', 'a second time', 'in another browser']),
  ...each(['sign-in:', 'reauthenticate:'], ['joined', 'took over']),
  ...each(['sessions.end by'], ['user', 'account']),
  'asked to confirm',
  'logged out'
]
const WITH_GUIDE = [
  ...verdictsOf(GUARDS),
  ...each(['link:'], ['linked', "someone else's"]),
  ...each(['link:', 'connect:'], ['signed out', 'in another session', 'in another browser']),
  ...each(['link:', 'connect:'], ['a second time', 'overtaken']),
  ...each(['profile:', 'id_token:'], ['signed in', 'joined', 'took over']),
  ...each(['unlink:'], ['unlinked', 'the last', 'not theirs', 'no recent login']),
  ...each(['renew', 'revalidation'], ['keeps a login', 'ends a login']),
  ...each(['refused:'], Object.keys(MISUSES)),
  ...each(['refused:'], ["another issuer's bearer token", "an unknown account's bearer token"]),
  ...each(['refused:'], ['a link with no recent login', 'a connect with no login']),
  'connect: connected',
  'reauthenticate: unknown account',
  'a bearer token is admitted',
  'data is kept'
]
const WITH_RELEASE = [
  ...verdictsOf(GUARDS_OF_RELEASE),
  ...each(['sign-in:', 'reauthenticate:'], ['linked']),
  'sign-in: too late'
]

async function holds(t, { recipe, kinds, outcomes, numRuns }) {
  t.setTimeout(0)
  const site = await modelSite(t, recipe)
  const tally = new Map()
  const property = fc.asyncProperty(runsOf(kinds), steps => play(site, steps, tally))
  const endOnFailure = !process.env.SHRINK
  const result = await fc.check(property, { seed: SEED, numRuns, unbiased: true, endOnFailure })
  const story = result.errorInstance?.message
  if (!t.notOk(result.failed, `${result.numRuns} runs with SEED=${SEED}`, { story })) return

  const steps = Object.keys(kinds).reduce((sum, kind) => sum + tally.get(kind), 0)
  const missing = [...Object.keys(kinds), ...IN_BOTH, ...outcomes].filter(name => !tally.has(name))
  t.strictSame(missing, [], `each kind of step and outcome occurred, in ${steps} steps`)
  t.ok(site.ops.refreshes > 0, `${site.ops.refreshes} refreshes`)
}

t.setTimeout(0)

t.test("with the guide's recipe, everyone is who the model says", t =>
  holds(t, { recipe: guideRecipe(), kinds: STEPS, outcomes: WITH_GUIDE, numRuns: RUNS })
)

t.test("with release 1.1's recipe, only the app's own link or guard links a new provider", t =>
  holds(t, {
    recipe: releaseRecipe(),
    kinds: STEPS_OF_RELEASE,
    outcomes: WITH_RELEASE,
    numRuns: Math.ceil(RUNS / 3)
  })
)
