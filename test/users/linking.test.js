import { scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const CROSS_SITE = { 'sec-fetch-site': 'cross-site' }

/** The `resolve_user` that release 1.1's guide gave, which goes by `current` alone. */
function recipeOfRelease(users) {
  return async ({ provider, profile }, { current, revalidating }) => {
    const account = `${provider} ${profile.id}`
    if (!users.has(account) && !revalidating) {
      users.set(account, current ?? { id: users.size + 1, name: profile.name })
    }
    return users.get(account)
  }
}

function setUp(app) {
  const { requireLogin } = app.oauth2
  const user = async request => request.identity.user
  app.get('/recent', { onRequest: requireLogin({ max_age: 60 }) }, user)
  app.get('/strong', { onRequest: requireLogin({ acr: 'mfa' }) }, user)
  app.get('/api', { onRequest: requireLogin({ token: true }) }, user)
  app.get('/other', { onRequest: requireLogin('other') }, user)
  app.get('/other/recent', { onRequest: requireLogin('other', { max_age: 60 }) }, user)
  app.get('/other/strong', { onRequest: requireLogin('other', { acr: 'mfa' }) }, user)

  const redirect_uri = '/oauth2/other/callback'
  app.get('/by/authUrl', (_request, reply) =>
    reply.redirect(reply.oauth2.authUrl('other', { redirect_uri }))
  )
  app.get('/by/getToken', (_request, reply) => reply.oauth2.getToken('other', { redirect_uri }))
  app.get('/by/button', async (_request, reply) =>
    reply.oauth2.connectButton('other', { scope: 'email' })
  )
}

/** `answer(sub)` makes every provider approve that person from then on. */
async function site(t, other = {}) {
  const users = new Map()
  const options = { resolve_user: recipeOfRelease(users), providers: { corp: {}, other } }
  const { ops, visitor } = await scriptedSite(t, options, { setUp })
  function answer(sub, claims = { auth_time: Math.floor(Date.now() / 1000), acr: 'mfa' }) {
    for (const op of Object.values(ops)) op.claims = { sub, ...claims }
  }
  const browser = visitor()
  async function signInFirst() {
    answer('u1', { auth_time: 1000 })
    await browser.go('/oauth2/corp')
    answer('u2')
  }
  const owners = () => Object.fromEntries([...users].map(([account, { id }]) => [account, id]))
  const userId = async () => (await browser.send('/me')).json().user.id
  return { ops, browser, answer, signInFirst, owners, userId }
}

function linkTo(name, page) {
  const [, href] = new RegExp(`href="([^"]*${name}[^"]*)"`).exec(page.text)
  return href.replaceAll('&amp;', '&')
}

for (const name of ['corp', 'other']) {
  for (const shown of ['before', 'after']) {
    t.test(`a sign-in page shown ${shown} the first login links nobody at ${name}`, async t => {
      const { browser, signInFirst, owners, userId } = await site(t)
      const earlier = await browser.go('/oauth2')
      await signInFirst()
      await browser.go(linkTo(name, shown === 'before' ? earlier : await browser.go('/oauth2')))
      t.strictSame(owners(), { 'corp u1': 1, [`${name} u2`]: 2 })
      t.equal(await userId(), 2)
    })
  }
}

t.test('a login that started before anybody was signed in links nobody', async t => {
  const { browser, answer, signInFirst, owners } = await site(t)
  const callback = await browser.approved('/oauth2/other')
  await signInFirst()
  answer('u2')
  await browser.go(callback)
  t.strictSame(owners(), { 'corp u1': 1, 'other u2': 2 })
})

t.test("one user's link does not finish in the next user's session", async t => {
  const { browser, answer, signInFirst, owners } = await site(t)
  await signInFirst()
  const callback = await browser.approved('/oauth2/other')
  await browser.logout()
  await browser.go('/oauth2/corp')
  answer('u1')
  await browser.go(callback)
  t.strictSame(owners(), { 'corp u1': 1, 'corp u2': 2, 'other u1': 3 })
})

for (const [path, name] of [
  ['/recent', 'corp'],
  ['/strong', 'corp'],
  ['/other/recent', 'other'],
  ['/other/strong', 'other']
]) {
  t.test(`another person who answers the step-up of ${path} is a user of their own`, async t => {
    const { browser, signInFirst, owners } = await site(t)
    await signInFirst()
    t.equal((await browser.go(path)).json().id, 2)
    t.strictSame(owners(), { 'corp u1': 1, [`${name} u2`]: 2 })
  })
}

t.test('so is one who answers the login that token: true asked for', async t => {
  const { ops, browser, signInFirst, owners } = await site(t)
  ops.corp.tokens = { refresh_token: 'dead', expires_in: 60 }
  await signInFirst()
  const later = Date.now() + 120_000
  t.capture(Date, 'now', () => later)
  t.equal((await browser.go('/api')).json().id, 2)
  t.strictSame(owners(), { 'corp u1': 1, 'corp u2': 2 })
})

t.test("another site's link to the session's own provider links nobody", async t => {
  const { browser, signInFirst, owners } = await site(t)
  await signInFirst()
  await browser.go('/oauth2/corp', { headers: CROSS_SITE })
  t.strictSame(owners(), { 'corp u1': 1, 'corp u2': 2 })
})

t.test('a login from the sign-in page links nobody after a confirmation either', async t => {
  const { browser, signInFirst, owners } = await site(t)
  await signInFirst()
  const link = linkTo('other', await browser.go('/oauth2'))
  await browser.go(linkTo('confirmed', await browser.go(link, { headers: CROSS_SITE })))
  t.strictSame(owners(), { 'corp u1': 1, 'other u2': 2 })
})

for (const [start, owner] of [
  ['the sign-in page', 2],
  ["the app's own link", 1]
]) {
  t.test(`"Try again" after a login from ${start} does as the first try would`, async t => {
    const { browser, signInFirst, owners } = await site(t)
    await signInFirst()
    const link = owner === 1 ? '/oauth2/other' : linkTo('other', await browser.go('/oauth2'))
    const declined = (await browser.approved(link)).replace('code=', 'error=access_denied&x=')
    await browser.go(linkTo('other', await browser.go(declined)))
    t.strictSame(owners(), { 'corp u1': 1, 'other u2': owner })
  })
}

t.test('"Try again" after a login that is lost links nobody', async t => {
  const { browser, signInFirst, owners } = await site(t)
  await signInFirst()
  await browser.go(linkTo('other', await browser.go('/oauth2/other/callback?code=c&state=lost')))
  t.strictSame(owners(), { 'corp u1': 1, 'other u2': 2 })
})

for (const path of ['/oauth2/other', '/other', '/by/authUrl', '/by/getToken', '/by/button']) {
  t.test(`a signed-in user links a new provider through ${path}`, async t => {
    const { browser, answer, signInFirst, owners, userId } = await site(t)
    await signInFirst()
    answer('u1-elsewhere')
    const page = await browser.go(path)
    if (path === '/by/button') await browser.go(linkTo('authorize', page))
    t.strictSame(owners(), { 'corp u1': 1, 'other u1-elsewhere': 1 })
    t.equal(await userId(), 1)
  })
}

t.test("acr_values in the provider's own settings make every login a step-up", async t => {
  const { browser, signInFirst, owners } = await site(t, { authorize_query: { acr_values: 'mfa' } })
  await signInFirst()
  await browser.go('/oauth2/other')
  t.strictSame(owners(), { 'corp u1': 1, 'other u2': 2 })
})

t.test('of two callbacks at one provider that overlap, only the first links', async t => {
  const { browser, answer, signInFirst, owners } = await site(t)
  await signInFirst()
  const callbacks = [
    await browser.approved('/oauth2/other'),
    await browser.approved('/oauth2/other')
  ]
  const otherTab = browser.copy()
  answer('u1')
  await browser.go(callbacks[0])
  answer('u2')
  await otherTab.go(callbacks[1])
  t.strictSame(owners(), { 'corp u1': 1, 'other u1': 1, 'other u2': 3 })
})

for (const [what, url] of Object.entries({
  'a step-up that could not start': `/oauth2/other?max_age=60&login_hint=${'x'.repeat(2000)}`,
  'a callback with no state': '/oauth2/other/callback?error=server_error'
})) {
  t.test(`a second try of ${what} links nobody`, async t => {
    const { browser, signInFirst, owners } = await site(t)
    await signInFirst()
    await browser.go(linkTo('other', await browser.go(url)))
    t.strictSame(owners(), { 'corp u1': 1, 'other u2': 2 })
  })
}
