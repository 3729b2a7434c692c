import assert from 'node:assert/strict'
import { CROSS_SITE, linksOf, ORIGIN } from './browser.js'
import { providerOf, RECENT } from './model.js'
import { wireOf } from './providers.js'
import { agree } from './world.js'

/* A login's way from the app to a provider and back, which many steps share. */

const SUCCESSES = ['signed in', 'joined', 'took over', 'linked', 'connected']
const REFUSED_BY_APP = ["someone else's", 'unknown account']

export const locationOf = ({ headers }) => headers.location && new URL(headers.location, ORIGIN)

/** The button of `provider` on a sign-in page, or else the first. */
export function buttonOf(page, provider) {
  const buttons = linksOf(page).filter(({ pathname }) => pathname.startsWith('/oauth2/'))
  return buttons.find(({ pathname }) => pathname === `/oauth2/${provider}`) ?? buttons[0]
}

export function confirm(browser, page) {
  return browser.open(linksOf(page).find(({ search }) => search.includes('confirmed')))
}

/** Follows `response` to a provider, where the step's person approves. Resolves to the new tab. */
export async function follow(world, step, response, by) {
  const { browser, provider, person } = step
  const url = locationOf(response)
  assert.ok(url, `No login starts: ${response.statusCode} ${response.body.slice(-400)}`)
  if (url.origin === ORIGIN) {
    if (url.pathname === '/login') return signInByProfile(world, browser, `${person}@email`)
    const next = await browser.open(url)
    if (url.pathname !== '/oauth2') return follow(world, step, next, by)
    const pressed = next.headers.location ? next : await browser.open(buttonOf(next, provider))
    return follow(world, step, pressed, 'sign-in page')
  }
  const [asksRecent, asksAcr] = ['max_age', 'acr_values'].map(name => url.searchParams.has(name))
  const started = world.model.start(browser.name, { by, asksRecent, asksAcr })
  const tab = approve(world, { url, started }, step)
  if (step.waits) world.saw('a tab waits', `${tab.started.intent}, ${tab.login.account}`)
  else await finish(world, browser, tab)
}

/** One who is `unwilling` gives no second factor or further scope, and no password unless asked. */
export function approve(world, { url, started }, { person, unwilling }) {
  const asked = Object.fromEntries(url.searchParams)
  const account = `${person}@${url.hostname.split('.')[0]}`
  const age = unwilling && asked.max_age === undefined ? 2 * RECENT : 0
  const acr = unwilling ? undefined : asked.acr_values
  const scopes = asked.scope.split(' ').filter(scope => !unwilling || scope !== 'repo')
  const { grant, callback } = world.site.ops.approve(url, { account, age, acr, scopes })
  const login = { account, acr, scopes, grant, authenticatedAt: world.model.now - age }
  const tab = { url, started, callback, login }
  world.tabs.push(tab)
  return tab
}

/** Brings a tab's callback to `browser`. */
export async function finish(world, browser, { started, callback, login }) {
  const { model, site } = world
  // A login that the app has yet to end would rightly stay, once its account is back.
  if (world.endedUnseen.has(login.account)) await world.compareBrowsers()

  site.asked.length = 0
  let response = await browser.open(callback, { headers: CROSS_SITE })
  const isUnasked = started.by === 'another site'
  const needsClick = isUnasked && model.needsConfirmation(browser.name, providerOf(login.account))
  const outcome = model.finish(browser.name, started, login)
  if (needsClick && SUCCESSES.includes(outcome)) {
    agree("the status of a callback for another site's link", response.statusCode, 200)
    world.saw('asked to confirm at the callback')
  }
  if (isUnasked && response.statusCode === 200) response = await confirm(browser, response)
  world.saw(`${started.intent}: ${outcome}`, login.account)
  world.compareAccounts()

  const isAnswered = SUCCESSES.includes(outcome) || REFUSED_BY_APP.includes(outcome)
  if (model.goesByIntent) {
    const intents = site.asked.map(({ intent }) => intent).filter(each => each !== 'revalidate')
    const isAsked = isAnswered && started.intent !== 'connect'
    agree('what resolve_user was asked', intents, isAsked ? [started.intent] : [])
  }
  if (SUCCESSES.includes(outcome)) assert.ok(locationOf(response), response.body.slice(-400))
  // A reload may be sent on to where the first callback led.
  else if (outcome !== 'a second time') {
    const { statusCode } = response
    assert.ok(
      isAnswered ? statusCode === 403 : statusCode >= 400,
      `The callback got ${statusCode}.`
    )
  }
  if (started.intent === 'connect') await world.compareConnections()
}

export function signInByProfile(world, browser, account) {
  return signInBy(world, browser, account, { profile: { id: wireOf(account).id } })
}

export async function signInBy(world, browser, account, proof) {
  const { model } = world
  const response = await browser.call(oauth2 => oauth2.signIn(providerOf(account), proof))
  assert.equal(response.statusCode, 200, response.body)
  const login = { account, authenticatedAt: model.now }
  world.saw(`${Object.keys(proof)}: ${model.signIn(browser.name, login)}`, account)
  world.compareAccounts()
  const session = model.sessions.get(browser.name)
  world.compareIdentity("signIn's result", response.json().result, login, session)
}
