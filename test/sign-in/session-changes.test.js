import { buildClient, clock, failureOf } from '../support/app.js'
import { saas, SECRET } from '../support/saas.js'
import { gate } from '../support/signed-in.js'
import t from '../support/tap.js'

const keep = data => oauth2 => oauth2.updateSession({ data })
const ANN = { provider: 'corp', id: 'ann' }

/** Ann is signed in at `corp` and, with her second account, at `other`. */
async function withTwoLogins(t, options) {
  const site = await saas(t, options)
  const browser = await site.signedIn('ann')
  site.owners.set('other ann-2', { id: 1 })
  await site.signedIn('ann-2', 'other', browser)
  return { site, browser, sessions: site.app.oauth2.sessions }
}

t.test("a session's data stays with its user, and reaches nobody else", async t => {
  const site = await saas(t, { session: { revalidate: 300 } })
  const browser = await site.signedIn('ann')
  const dataIn = async each => (await site.identity(each)).data
  await site.call(browser, keep({ org: 'acme' }))
  t.strictSame(await dataIn(browser), { org: 'acme' })
  t.equal(await dataIn(await site.signedIn('ann')), undefined, 'not in her other browser')

  site.owners.set('other ann-2', { id: 1 })
  await site.signedIn('ann-2', 'other', browser)
  t.strictSame(await dataIn(browser), { org: 'acme' }, 'after another login of hers')
  site.ops.corp.claims.sub = site.ops.corp.userinfo.sub = 'ann'
  clock(t).advance(301)
  t.strictSame(await dataIn(browser), { org: 'acme' }, 'after a revalidation')

  await site.signedIn('bob', 'corp', browser)
  t.equal(await dataIn(browser), undefined)
  for (const data of [0, false, '', null]) {
    await site.call(browser, keep(data))
    t.equal(await dataIn(browser), data ?? undefined)
  }
})

t.test('with no resolve_user, each account in a session has data of its own', async t => {
  const setUp = app =>
    app.post('/corp', { onRequest: app.oauth2.requireLogin('corp') }, async (request, reply) => {
      await reply.oauth2.updateSession({ data: `${request.identity.data}!` })
      return request.identity.data
    })
  const site = await saas(t, { resolve_user: undefined, setUp })
  const browser = await site.signedIn('ann')
  await site.call(browser, keep('of Ann'))
  await site.signedIn('bob', 'other', browser)
  t.equal((await site.identity(browser)).data, undefined)
  await site.call(browser, keep('of Bob'))
  t.equal((await browser.send('/corp', { form: {} })).text, 'of Ann!')
  t.equal((await site.identity(browser)).data, 'of Bob')
})

t.test('updateSession names what is wrong, and keeps the earlier value', async t => {
  const site = await saas(t)
  const browser = await site.signedIn('ann')
  await site.call(browser, keep('first'))
  for (const [given, message] of [
    [{ data: 'x'.repeat(4095) }, /limit of 4096 bytes, at 4097/],
    [{ data: 1n }, /must be a JSON value/],
    [{ org: 'acme' }, /unknown updateSession member "org"/],
    [{}, /needs { data }/],
    [undefined, /needs { data }/]
  ]) {
    const response = await site.call(browser, oauth2 => oauth2.updateSession(given))
    t.match(response.json(), { code: 'OAUTH2_CONFIG', message })
  }
  t.equal((await site.identity(browser)).data, 'first')
  t.equal((await site.call(site.visitor(), keep(1))).status, 401)
})

t.test('updateSession does not bring back a session that has ended meanwhile', async t => {
  const site = await saas(t)
  const browser = await site.signedIn('ann')
  const response = await site.call(browser, async oauth2 => {
    await oauth2.identity()
    await oauth2.sessions.end({ user: 1 })
    await oauth2.updateSession({ data: 1 })
  })
  t.equal(response.status, 401)
  t.equal(await browser.who(), null)
})

t.test("renew has each of a user's sessions ask the app once, from any process", async t => {
  const site = await saas(t)
  const browsers = [await site.signedIn('ann'), await site.signedIn('ann')]
  const bob = await site.signedIn('bob')
  for (const browser of browsers) await site.identity(browser)
  site.owners.set('corp ann', { id: 1, roles: ['admin'] })
  const script = await buildClient(t, { store: site.store, secret: SECRET, providers: {} })
  t.equal(await script.sessions.renew({ user: 1 }), 2)
  t.equal((await script.sessions.list({ user: 1 })).length, 2)

  site.asked.length = site.ops.corp.calls.length = 0
  const requests = [...browsers, ...browsers, bob].map(browser => site.identity(browser))
  const roles = (await Promise.all(requests)).map(identity => identity.roles.join())
  t.strictSame(roles, ['admin', 'admin', 'admin', 'admin', ''])
  await site.signedIn('ann', 'corp', browsers[0])
  await site.identity(browsers[0])
  t.strictSame(
    site.asked.map(({ intent, current }) => [intent, current]),
    [
      ['revalidate', undefined],
      ['revalidate', undefined],
      ['sign-in', undefined]
    ]
  )
  for (const key of site.store.keys('session')) t.match(site.store.records.get(key).value, /^2\./)
})

t.test(
  'after renew, a refusal or another user ends the login, and a failure admits nobody',
  async t => {
    const { site, browser, sessions } = await withTwoLogins(t)
    await sessions.renew(ANN)
    site.script.beforeAnswer = () => Promise.reject(new Error('down'))
    for (const time of [1, 2]) t.equal((await browser.send('/me')).status, 500, `time ${time}`)
    site.script.beforeAnswer = undefined
    site.owners.delete('corp ann')
    t.equal(await browser.who('corp'), null)
    t.equal(await browser.who('other'), 'ann-2')

    site.owners.set('other ann-2', { id: 2 })
    await sessions.renew({ user: 1 })
    t.equal(await browser.who(), null)
  }
)

t.test('renew keeps a login that has no tokens, and its roles', async t => {
  const site = await saas(t, { providers: { corp: { keep_tokens: true, roles_from: 'groups' } } })
  const browser = site.visitor()
  site.answer('ann', { groups: ['staff'] })
  await browser.go('/oauth2/corp')
  await site.app.oauth2.disconnect('corp', { user: 1 })
  await site.app.oauth2.sessions.renew({ user: 1 })
  t.strictSame((await site.identity(browser)).roles, ['staff'])
  t.match(site.asked.at(-1), { intent: 'revalidate', tokens: { token_type: 'none' } })
})

for (const [what, begin] of Object.entries({
  'an earlier renew': async (site, browser) => {
    await site.app.oauth2.sessions.renew({ user: 1 })
    return browser.send('/me')
  },
  'a revalidation': (_site, browser, time) => time.advance(301) ?? browser.send('/me'),
  'a login': (site, browser) => site.signedIn('ann', 'corp', browser)
})) {
  t.test(`an answer for ${what} that predates a renew does not count for it`, async t => {
    const site = await saas(t, { session: { revalidate: 300 } })
    const browser = await site.signedIn('ann')
    site.owners.set('corp ann', { id: 1, roles: ['admin'] })
    const held = gate()
    site.script.afterAnswer = held.pass
    const slow = begin(site, browser, clock(t))
    await held.reached
    site.owners.set('corp ann', { id: 1, roles: [] })
    await site.app.oauth2.sessions.renew({ user: 1 })
    if (what === 'a login') {
      site.script.afterAnswer = undefined
      await site.identity(browser.copy())
    }
    held.open()
    await slow
    t.strictSame((await site.identity(browser)).roles, [])
  })
}

t.test("logins_only ends one account's logins, and leaves the others", async t => {
  const { site, browser, sessions } = await withTwoLogins(t)
  const alone = await site.signedIn('ann')
  const bob = await site.signedIn('bob')
  await browser.who()
  t.equal(site.store.keys('grant').length, 4)
  t.equal(await sessions.end(ANN, { logins_only: true }), 2)

  t.equal(await browser.who('corp'), null)
  t.equal((await browser.token('corp')).status, 401)
  t.equal(await browser.who(), 'ann-2')
  t.equal((await browser.token('other')).status, 200)
  t.equal(await alone.who(), null)
  t.equal(await bob.who(), 'bob')
  t.equal(site.store.keys('grant').length, 2)
  t.equal(site.store.keys('session').length, 2)
  t.match(await sessions.list({ user: 1 }), [{ providers: ['other'] }])
  t.equal(await sessions.end(ANN), 0, "the account's next owner cannot end this session")

  await site.call(browser, keep('a write'))
  t.equal(await browser.who('corp'), null)
  t.equal(await sessions.end({ user: 1 }), 1)
  t.equal(await browser.who(), null)
})

t.test('marks add up, and a session with marks still ends and logs out', async t => {
  const { site, browser, sessions } = await withTwoLogins(t)
  await sessions.end(ANN, { logins_only: true })
  site.owners.set('other ann-2', { id: 1, name: 'Ann' })
  await sessions.renew({ user: 1 })
  t.equal(await browser.who('corp'), null)
  t.equal((await site.identity(browser)).user.name, 'Ann')
  await sessions.renew({ user: 1 })
  const copy = browser.copy()
  await browser.logout()
  t.equal(await copy.who(), null)
  t.strictSame(site.store.keys('session'), [])
})

t.test('a session whose marks are damaged does not open', async t => {
  const { site, browser, sessions } = await withTwoLogins(t)
  await sessions.end(ANN, { logins_only: true })
  const entry = site.store.records.get(site.store.keys('session')[0])
  t.match(entry.value, /^3\.[\w-]+\.[\w-]+\.[\w-]+$/)
  entry.value = entry.value.slice(0, -4)
  t.equal(await browser.who(), null)
})

t.test('with no user, an ended login still keeps the next person out of its session', async t => {
  const { site, browser, sessions } = await withTwoLogins(t, { resolve_user: undefined })
  await sessions.end(ANN, { logins_only: true })
  t.equal(await browser.who('corp'), null)
  await site.signedIn('bob', 'corp', browser)
  t.equal(await browser.who('other'), null)
})

t.test('logins_only needs an account', async t => {
  const { browser, sessions } = await withTwoLogins(t)
  const error = await failureOf(sessions.end({ user: 1 }, { logins_only: true }))
  t.match(error, { code: 'OAUTH2_CONFIG', message: /needs { provider, id }/ })
  t.match(await failureOf(sessions.renew({})), { message: /sessions.renew needs { user }/ })
  t.equal(await browser.who(), 'ann-2')
})
