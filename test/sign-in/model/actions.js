import assert from 'node:assert/strict'
import { CROSS_SITE } from './browser.js'
import { approve, buttonOf, confirm, finish, follow, signInBy, signInByProfile } from './logins.js'
import { RECENT, REVALIDATE } from './model.js'
import { wireOf } from './providers.js'
import { GUARDS } from './site.js'
import { agree } from './world.js'

/* What each kind of step does, to the app and to the model alike. */

const UNLINK_STATUS = { unlinked: 303, 'no recent login': 401, 'not theirs': 404, 'the last': 409 }

/** Counts from the end, so that a step keeps its meaning when earlier ones are shrunk away. */
const pick = (list, index) => list.at(-1 - (index % list.length))
const otherThan = (world, browser) => Object.values(world.browsers).find(each => each !== browser)
const nonceFor = async (browser, provider) =>
  (await browser.call(oauth2 => oauth2.nonce(provider))).json().result
const idToken = ({ site }, account, nonce) => ({
  id_token: site.ops.idToken(account, { nonce, auth_time: Math.floor(Date.now() / 1000) })
})

function refused(world, what, response, status) {
  agree(`the status of ${what}`, response.statusCode, status)
  world.saw(`refused: ${what}`)
}

async function signInPage(world, step) {
  const page = await step.browser.open('/oauth2')
  await follow(world, step, await step.browser.open(buttonOf(page, step.provider)), 'sign-in page')
}

/** Back, or a second tab, to the sign-in page as it was before anybody signed in. */
async function oldSignInPage(world, step) {
  const button = buttonOf(step.browser.firstPage, step.provider)
  await follow(world, step, await step.browser.open(button), 'sign-in page')
}

async function loginLink(world, step) {
  const query = step.recent ? `?max_age=${RECENT}` : ''
  await follow(
    world,
    step,
    await step.browser.open(`/oauth2/${step.provider}${query}`),
    'login link'
  )
}

async function foreignLink(world, step) {
  const { browser, provider, confirms } = step
  const response = await browser.open(`/oauth2/${provider}`, { headers: CROSS_SITE })
  if (world.model.needsConfirmation(browser.name, provider)) {
    agree("the status of another site's link", response.statusCode, 200)
    world.saw('asked to confirm')
    if (!confirms) return
  }
  if (response.statusCode !== 200) return follow(world, step, response, 'another site')
  await follow(world, step, await confirm(browser, response), 'login link')
}

async function startLogin(world, step) {
  const { browser, provider, intent } = step
  const response = await browser.call(oauth2 => oauth2.startLogin(provider, { intent }))
  if (intent === 'sign-in' || world.model.admitted(browser.name)) {
    await follow(world, step, response, intent)
  } else refused(world, 'authenticating again with no login', response, 401)
}

async function link(world, step) {
  const { browser, provider } = step
  const response = await browser.open(`/link/${provider}`, { method: 'POST' })
  if (world.model.admitted(browser.name, { max_age: RECENT })) {
    await follow(world, step, response, 'link')
  } else refused(world, 'a link with no recent login', response, 401)
}

async function connect(world, step) {
  const { browser, provider } = step
  const response = await browser.call(oauth2 => oauth2.startLogin(provider, { intent: 'connect' }))
  if (world.model.admitted(browser.name)) await follow(world, step, response, 'connect')
  else refused(world, 'a connect with no login', response, 401)
}

/** The user's sessions end while the provider answers the callback of a link or a connect. */
async function overtaken(world, step) {
  const { model, site } = world
  if (!model.admitted(step.browser.name, { max_age: RECENT })) return
  const { user } = model.sessions.get(step.browser.name)
  site.ops.meanwhile = async () => {
    await site.app.oauth2.sessions.end({ user: world.ids.get(user) })
    model.end(session => session.user === user)
    world.saw(`${step.intent}: overtaken`)
  }
  await { link, connect }[step.intent](world, step)
}

/** A callback arrives late, or again. With `again`, Back has let a person approve it anew. */
async function callback(world, step) {
  const waiting = world.tabs.filter(({ started }) => !started.isSpent)
  let tab = pick(step.anyTab || waiting.length === 0 ? world.tabs : waiting, step.index)
  if (!tab) return
  if (step.again) tab = approve(world, tab, step)
  const own = world.browsers[tab.started.browser]
  await finish(world, step.elsewhere ? otherThan(world, own) : own, tab)
}

const guardedUrl = guard => `/guarded/${guard}?at=corp`

function judge(world, { browser, guard }, response) {
  const { model } = world
  const login = GUARDS[guard].map(needs => model.admitted(browser.name, needs)).find(Boolean)
  const identity = response.statusCode === 200 ? response.json() : undefined
  world.compareIdentity(`whom ${guard} admits`, identity, login, model.sessions.get(browser.name))
  world.saw(`${guard} ${login ? 'admits' : 'refuses'}`)
  assert.ok([200, 302, 401, 403].includes(response.statusCode), response.body)
  return login
}

async function visit(world, step) {
  const { browser, guard } = step
  const response = await browser.open(guardedUrl(guard))
  if (judge(world, step, response)) return
  // For these a guard asks once, and an own provider cannot bring them.
  const asksOnce = GUARDS[guard].some(({ acr, scope }) => acr || scope)
  if (response.statusCode === 403 && asksOnce && world.model.admitted(browser.name)) return
  await follow(world, step, response, 'guard')
  judge(world, step, await browser.send(guardedUrl(guard)))
}

/** The token alone decides, whoever is signed in in that browser. */
async function bearer(world, { browser, person, valid }) {
  const account = `${person}@${valid ? 'corp' : 'other'}`
  const authorization = `Bearer ${world.site.ops.bearerToken(account)}`
  const response = await browser.send(guardedUrl('anyOf'), { headers: { authorization } })
  if (!valid) return refused(world, "another issuer's bearer token", response, 401)
  const user = world.model.owners.get(account)
  if (!user) return refused(world, "an unknown account's bearer token", response, 403)
  agree("a bearer token's status", response.statusCode, 200)
  world.compareIdentity('whom a bearer token admits', response.json(), { account }, { user })
  world.saw('a bearer token is admitted')
}

async function profile(world, { browser, person }) {
  await signInByProfile(world, browser, `${person}@email`)
}

async function oneTap(world, { browser, person, provider }) {
  const account = `${person}@${provider}`
  const proof = idToken(world, account, await nonceFor(browser, provider))
  await signInBy(world, browser, account, proof)
  const again = await browser.call(oauth2 => oauth2.signIn(provider, proof))
  refused(world, 'a used ID token', again, 401)
}

const profileProof = (person, provider) => oauth2 =>
  oauth2.signIn(provider, { profile: { id: wireOf(`${person}@${provider}`).id } })

/** Requests that must start and change nothing. */
export const MISUSES = {
  "another site's link form": (_world, { browser }) =>
    browser.open('/link/other', { method: 'POST', headers: CROSS_SITE }),
  "another site's connect form": (_world, { browser }) =>
    browser.call(oauth2 => oauth2.startLogin('crm', { intent: 'connect' }), CROSS_SITE),
  "another site's signIn": (_world, { browser, person }) =>
    browser.call(profileProof(person, 'email'), CROSS_SITE),
  'a profile for an OpenID provider': (_world, { browser, person }) =>
    browser.call(profileProof(person, 'corp')),
  'a login link to the CRM': (_world, { browser }) => browser.open('/oauth2/crm'),
  'a sign-in at the CRM': (_world, { browser }) => browser.call(oauth2 => oauth2.startLogin('crm')),
  'a link at the CRM': (_world, { browser }) => browser.open('/link/crm', { method: 'POST' }),
  async "another browser's ID token"(world, { browser, person }) {
    await nonceFor(browser, 'corp')
    const nonce = await nonceFor(otherThan(world, browser), 'corp')
    return browser.call(oauth2 => oauth2.signIn('corp', idToken(world, `${person}@corp`, nonce)))
  }
}

async function misuse(world, step) {
  const { statusCode } = await MISUSES[step.what](world, step)
  assert.ok(statusCode >= 400, `${step.what} got ${statusCode}`)
  world.saw(`refused: ${step.what}`)
}

async function updateSession(world, { browser }) {
  const session = world.model.sessions.get(browser.name)
  const data = `kept by ${session?.user} at ${world.model.now}`
  const response = await browser.call(oauth2 => oauth2.updateSession({ data }))
  if (!session) return refused(world, 'data with no login', response, 401)
  assert.equal(response.statusCode, 200, response.body)
  session.data = data
  world.saw('data is kept')
}

async function unlink(world, { browser, index, anyAccount }) {
  const { model } = world
  const own = model.accountsOf(model.sessions.get(browser.name)?.user)
  const account = pick(anyAccount || own.length === 0 ? [...model.owners.keys()] : own, index)
  if (!account) return
  const { provider, id } = wireOf(account)
  const response = await browser.open(`/unlink/${provider}/${id}`, { method: 'POST' })
  const outcome = model.unlink(browser.name, account)
  world.saw(`unlink: ${outcome}`, account)
  agree("the unlink's status", response.statusCode, UNLINK_STATUS[outcome])
  await world.compareConnections()
}

/** The app may drop the account first, which only `renew` or a revalidation can then tell. */
async function askAgain(world, { index, as, drops, by }) {
  const { model, site } = world
  const account = pick([...model.owners.keys()], index)
  if (!account) return
  const ref = world.refOf(account, as)
  const logins = [...model.sessions.values()].flatMap(session => session.logins)
  if (drops) {
    site.recipe.forget(account)
    model.forget(account)
    world.endedUnseen.add(account)
  }
  if (by === 'renew') await site.app.oauth2.sessions.renew(ref)
  else world.pass(REVALIDATE + 1)
  if (logins.some(login => login.account === account)) {
    world.saw(`${by} ${drops ? 'ends' : 'keeps'} a login`, account)
  }
}

async function logout(world, { browser }) {
  const response = await browser.open('/oauth2/logout', { method: 'POST' })
  agree("the logout's status", response.statusCode, 303)
  if (world.model.end((_session, name) => name === browser.name)) world.saw('logged out')
}

async function endSessions(world, { index, as }) {
  const { model, site } = world
  const account = pick([...model.owners.keys()], index)
  if (!account) return
  // A session is listed under a dropped account until its next request.
  if (as === 'account' && world.endedUnseen.has(account)) await world.compareBrowsers()
  await site.app.oauth2.sessions.end(world.refOf(account, as))
  const ended = model.end(({ user, logins }) =>
    as === 'user' ? user === model.owners.get(account) : logins.some(l => l.account === account)
  )
  if (ended > 0) world.saw(`sessions.end by ${as}`, account)
}

export const ACTIONS = {
  signInPage,
  oldSignInPage,
  loginLink,
  foreignLink,
  startLogin,
  link,
  connect,
  overtaken,
  callback,
  visit,
  bearer,
  profile,
  oneTap,
  misuse,
  updateSession,
  unlink,
  askAgain,
  logout,
  endSessions,
  wait: (world, { seconds }) => world.pass(seconds)
}
