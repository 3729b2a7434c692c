import fc from 'fast-check'
import { ACTIONS, MISUSES } from './actions.js'
import { LOGIN_MAX_AGE, RECENT, REVALIDATE } from './model.js'
import { PEOPLE } from './providers.js'
import { GUARDS, GUARDS_OF_RELEASE } from './site.js'
import { BROWSERS, World } from './world.js'

/* Which steps a run is made of, and how it is played. */

/** Longer than the 20 s in which a guard takes several logins for a loop. */
const SECONDS_PER_STEP = 23

/** Stands for the person who signed in last in that browser, since most logins are no takeover. */
const RETURNING = 'returning'

const oneOf = fc.constantFrom
const oneIn = n => fc.nat(n - 1).map(drawn => drawn === n - 1)
const browser = oneOf(BROWSERS[0], ...BROWSERS)
const person = oneOf(...PEOPLE)
const provider = oneOf('corp', 'other')
const index = fc.nat(5)
const as = oneOf('user', 'account')
const who = { browser, person: oneOf(...PEOPLE, RETURNING, RETURNING) }
const login = { ...who, provider, waits: oneIn(4), unwilling: oneIn(5) }

/** Each kind of step, with its weight and its members. */
export const STEPS_OF_RELEASE = {
  signInPage: [4, login],
  oldSignInPage: [2, login],
  loginLink: [4, { ...login, recent: oneIn(4) }],
  foreignLink: [2, { ...login, confirms: oneIn(2) }],
  visit: [12, { ...login, guard: oneOf(...Object.keys(GUARDS_OF_RELEASE)) }],
  callback: [9, { person, index, anyTab: oneIn(5), again: oneIn(4), elsewhere: oneIn(8) }],
  logout: [2, { browser }],
  endSessions: [2, { index, as }],
  wait: [2, { seconds: oneOf(REVALIDATE, RECENT, LOGIN_MAX_AGE) }]
}
export const STEPS = {
  ...STEPS_OF_RELEASE,
  visit: [14, { ...login, guard: oneOf(...Object.keys(GUARDS)) }],
  startLogin: [2, { ...login, intent: oneOf('sign-in', 'reauthenticate') }],
  link: [12, { ...login, waits: oneIn(3) }],
  connect: [7, { ...login, waits: oneIn(3), provider: oneOf('crm', 'corp', 'other') }],
  overtaken: [1, { ...who, provider, intent: oneOf('link', 'connect') }],
  bearer: [2, { browser, person, valid: oneOf(true, true, false) }],
  profile: [4, who],
  oneTap: [2, { ...who, provider }],
  misuse: [3, { browser, person, what: oneOf(...Object.keys(MISUSES)) }],
  updateSession: [5, { browser }],
  unlink: [5, { browser, index, anyAccount: oneIn(4) }],
  askAgain: [3, { index, as, drops: oneIn(2), by: oneOf('renew', 'revalidation') }]
}

/** A look makes the app catch up on a session, so most steps are followed by none. */
export function runsOf(kinds) {
  const steps = Object.entries(kinds).map(([kind, [weight, members]]) => ({
    weight,
    arbitrary: fc.record({ kind: fc.constant(kind), ...members, looks: oneIn(4) })
  }))
  return fc.array(fc.oneof(...steps), { maxLength: 60, size: 'max' })
}

function describe({ kind, ...members }) {
  const given = Object.entries(members).filter(([, value]) => value !== false)
  return `${kind} ${given.map(([name, value]) => (value === true ? name : `${name}=${value}`)).join(' ')}`
}

function cast({ browsers, model }, step) {
  const last = model.admitted(step.browser)?.account.split('@')[0] ?? PEOPLE[0]
  const person = step.person === RETURNING ? last : step.person
  return { ...step, person, browser: browsers[step.browser] }
}

/** Rejects at the first difference between the app and the model. Outcomes are counted in `tally`. */
export async function play(site, steps, tally) {
  const world = new World(site, tally)
  try {
    for (const each of Object.values(world.browsers)) each.firstPage = await each.open('/oauth2')
    for (const step of steps) {
      world.story.push(describe(step))
      tally.set(step.kind, (tally.get(step.kind) ?? 0) + 1)
      world.pass(SECONDS_PER_STEP)
      await ACTIONS[step.kind](world, cast(world, step))
      world.compareAccounts()
      if (step.looks) await world.compareBrowsers()
    }
    await world.compareBrowsers()
    await world.compareConnections()
    world.compareAccounts()
  } catch (cause) {
    throw new Error(`${cause.message}\n${world.story.join('\n')}`, { cause })
  } finally {
    site.ops.meanwhile = undefined
  }
}
