import { readFileSync } from 'node:fs'
import { transformSync } from 'esbuild'
import { codeBlocks } from '../../scripts/markdown.js'
import { clock } from '../support/app.js'
import { scriptedProvider } from '../support/scripted-provider.js'
import { openStore, scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const GUIDE = new URL('../../docs/guides/jobs.md', import.meta.url)
const secret = 'a-secret-of-at-least-thirty-two-bytes'

function addRoutes(app) {
  const { requireLogin } = app.oauth2
  const token = async (_request, reply) => reply.oauth2.tokenSource('corp').token()
  app.get('/api', { onRequest: requireLogin({ token: true }) }, token)
  app.get('/repo', { onRequest: requireLogin({ scope: 'repo', token: true }) }, token)
  app.post('/add/:name', (request, reply) =>
    reply.oauth2.startLogin(request.params.name, { intent: 'connect', ...request.query })
  )
}

async function submit(browser, path) {
  const { location } = await browser.send(path, { method: 'POST' })
  return browser.go(location)
}

/** Every account of `corp` belongs to user 1. A login's `sub` is its access token by default. */
async function site(t, corp, crm) {
  const time = clock(t)
  const options = {
    secret,
    store: openStore(),
    session: { revalidate: 300 },
    resolve_user: () => ({ id: 1 }),
    providers: { corp: { keep_tokens: true, ...corp }, crm: { sign_in: false, ...crm } }
  }
  const made = await scriptedSite(t, options, { setUp: addRoutes })
  function answer(name, access_token, { claims = { sub: access_token }, ...tokens } = {}) {
    Object.assign(made.ops[name], { claims, tokens: { access_token, ...tokens } })
  }
  async function signIn(access_token, more, path = '/oauth2/corp') {
    const browser = made.visitor()
    answer('corp', access_token, more)
    await browser.go(path)
    return browser
  }
  const listed = () => made.app.oauth2.connections({ user: 1 })
  return {
    ...made,
    time,
    signIn,
    listed,
    accounts: async () => (await listed()).map(({ account }) => account),
    connect(browser, name, access_token, more, query = '') {
      answer(name, access_token, more)
      return submit(browser, `/add/${name}${query}`)
    }
  }
}

async function tokenAt(browser, path) {
  const response = await browser.send(path)
  return response.json().access_token ?? response.status
}

t.test("the signed-in user's source finds the only connected account", async t => {
  const { signIn, connect } = await site(t)
  const browser = await signIn('own')
  t.equal(await tokenAt(browser, '/token/crm'), 401)
  await connect(browser, 'crm', 'a')
  t.equal(await tokenAt(browser, '/token/crm'), 'a')
  await connect(browser, 'crm', 'b')
  t.equal(await tokenAt(browser, '/token/crm'), 500)
})

const ONE = { sub: 'one' }
const OTHERS = {
  person: [{ claims: ONE }, { claims: { sub: 'two' } }],
  portal: [{ claims: { ...ONE, place: 1 } }, { claims: { ...ONE, place: 2 } }],
  tenant: [
    { claims: { ...ONE, iss: 'https://sso.example/1', tid: '1' } },
    { claims: { ...ONE, iss: 'https://sso.example/2', tid: '2' } }
  ],
  'company, which only the tokens name': [
    { claims: ONE, place: 1 },
    { claims: ONE, place: 2 }
  ]
}
const PLACES = { account_place: 'place', hooks: { issuer: () => true } }

for (const [what, [own, other]] of Object.entries(OTHERS)) {
  t.test(`a login never uses the connected account of another ${what}`, async t => {
    const { app, time, signIn, connect, accounts } = await site(t, PLACES)
    const browser = await signIn('own', own)
    await connect(browser, 'corp', 'other', other)
    const [account, left] = await accounts()
    t.equal(await tokenAt(browser, '/api'), 'own')

    await app.oauth2.disconnect('corp', { user: 1, account })
    t.same([await tokenAt(browser, '/api'), await accounts()], [401, [left]])
    time.advance(300)
    t.equal(await browser.who(), null)
  })
}

for (const [what, [own, other]] of Object.entries(OTHERS)) {
  t.test(`a login never uses what a later login of another ${what} left`, async t => {
    const { time, signIn } = await site(t, PLACES)
    const [first, second] = [await signIn('own', own), await signIn('other', other)]
    t.same([await tokenAt(first, '/api'), await tokenAt(second, '/api')], [401, 'other'])
    time.advance(300)
    t.same([await first.who(), await second.who()], [null, other.claims.sub])
  })
}

t.test('a login goes on with its account after connect has saved that again', async t => {
  const { time, signIn, connect } = await site(t)
  const browser = await signIn('own', { claims: ONE })
  await connect(browser, 'corp', 'again', { claims: ONE })
  time.advance(300)
  t.equal(await tokenAt(browser, '/api'), 'again')
})

t.test('connecting after disconnect gives a login tokens, but does not vouch for it', async t => {
  const { app, time, signIn, connect } = await site(t)
  const browser = await signIn('own', { claims: ONE })
  await app.oauth2.disconnect('corp', { user: 1 })
  await connect(browser, 'corp', 'again', { claims: ONE })
  t.equal(await tokenAt(browser, '/api'), 'again')
  time.advance(300)
  t.equal(await browser.who(), null)
})

t.test("logout's hint is the ID token of the login's own account", async t => {
  const { signIn, connect } = await site(t)
  const browser = await signIn('own')
  const { id_token } = (await browser.send('/api')).json()
  await connect(browser, 'corp', 'other')
  const location = new URL((await browser.logout()).location)
  t.equal(location.searchParams.get('id_token_hint'), id_token)
})

t.test('a login with fewer scopes keeps its tokens in its session', async t => {
  const { app, op, signIn } = await site(t)
  const wide = await signIn('wide', { claims: ONE }, '/repo')
  // The narrower login tries the connection by a refresh.
  op.on['/token'] = ({ params }, usual) =>
    params.has('refresh_token') ? { body: { access_token: 'wide', token_type: 'Bearer' } } : usual()
  const plain = await signIn('plain', { claims: ONE })
  t.same([await tokenAt(wide, '/repo'), await tokenAt(plain, '/api')], ['wide', 'plain'])
  t.equal(await tokenAt(plain, '/repo'), 403)
  t.has(await app.oauth2.tokenSource('corp', { user: 1 }).token(), { access_token: 'wide' })
})

t.test('two logins of one person each use the connection of their own company', async t => {
  const { signIn, connect } = await site(t, PLACES)
  const first = await signIn('own', { claims: ONE, place: 1 })
  await connect(first, 'corp', 'kept', { claims: ONE, place: 1 })
  const second = await signIn('other', { claims: ONE, place: 2 })
  t.same([await tokenAt(first, '/api'), await tokenAt(second, '/api')], ['kept', 'other'])
})

t.test('a guard judges the scope of the token that its route gets', async t => {
  const { op, time, signIn, connect } = await site(t)
  const browser = await signIn('wide', { claims: ONE }, '/repo')
  await connect(browser, 'corp', 'narrow', { claims: ONE, scope: 'openid' })
  t.same([await tokenAt(browser, '/repo'), await tokenAt(browser, '/api')], [401, 'narrow'])

  op.tokens = { access_token: 'brief', expires_in: 100 }
  t.has((await browser.go('/repo')).json(), { access_token: 'brief' })
  op.tokens = { access_token: 'refreshed', scope: 'openid' }
  time.advance(100)
  t.same([await tokenAt(browser, '/repo'), await tokenAt(browser, '/api')], [401, 'refreshed'])
})

t.test('connecting again asks for the old scopes of that account', async t => {
  const { ops, signIn, connect } = await site(t)
  const browser = await signIn('own')
  async function asked(account, query) {
    await connect(browser, 'crm', account, {}, query)
    const scope = ops.crm.callsTo('/authorize').at(-1).params.get('scope').split(' ')
    return scope
      .filter(name => name.length === 1)
      .sort()
      .join(' ')
  }
  t.equal(await asked('a', '?scope=openid+x'), 'x')
  t.equal(await asked('b', '?scope=openid+y'), 'x y')
  t.equal(await asked('c', '?scope=openid+z'), 'z')
  t.equal(await asked('a', '?scope=openid+w&account=a'), 'w x')
  const refusal = await browser.send('/add/crm?account=nobody', { method: 'POST' })
  t.match(refusal.json().message, 'no connection with the account "nobody"')
})

t.test('with no profile there is one connection, and a failed profile is none', async t => {
  const { ops, signIn, connect, accounts } = await site(t)
  const browser = await signIn('own')
  ops.crm.on['/userinfo'] = () => ({ status: 503, body: {} })
  t.equal((await connect(browser, 'crm', 'a')).status, 503)
  t.same(await accounts(), ['own'])

  const op = await scriptedProvider(t)
  const urls = { authorize_url: `${op.issuer}/authorize`, token_url: `${op.issuer}/token` }
  const bare = await site(t, {}, { ...urls, well_known_url: undefined })
  const visitor = await bare.signIn('own')
  for (const access_token of ['a', 'b']) {
    op.tokens = { access_token }
    await submit(visitor, '/add/crm')
  }
  t.has(await bare.listed(), { length: 2, 1: { account: '', profile: { id: '' } } })
  t.equal(await tokenAt(visitor, '/token/crm'), 'b')
})

/** Runs a section's sample as the guide has it, and gives what it exports. */
function runSample(app, heading) {
  const [, section] = readFileSync(GUIDE, 'utf8').split(`### ${heading}\n`)
  const { code } = transformSync(codeBlocks(section)[0].code, { loader: 'ts', format: 'cjs' })
  const module = {}
  new Function('app', 'module', code)(app, module)
  return module.exports
}

t.test("the guide's samples keep two people's accounts apart", async t => {
  let job
  const options = {
    secret,
    resolve_user: ({ profile }) => ({ id: Number(profile.id) }),
    providers: {
      corp: {},
      hubspot: { sign_in: false, preset: {}, scope: 'openid', account_place: 'hub_id' }
    },
    // The sample's API is answered here, with the token that it was sent.
    async fetch(url, init) {
      if (new URL(url).hostname === '127.0.0.1') return fetch(url, init)
      return new Response(new Headers(init.headers).get('authorization'))
    }
  }
  function setUp(app) {
    job = runSample(app, 'Connect other services')
    runSample(app, 'List and remove connections')
  }
  const { ops, visitor } = await scriptedSite(t, options, { setUp })
  async function person(sub, portals) {
    const browser = visitor()
    ops.corp.claims = { sub }
    await browser.go('/oauth2/corp')
    for (const hub_id of portals) {
      ops.hubspot.tokens = { hub_id, access_token: `${sub}-${hub_id}` }
      await submit(browser, '/connect/hubspot')
    }
    return browser
  }
  const accountsOf = async browser =>
    (await browser.send('/connections')).json().map(({ account }) => account)
  const remove = (browser, account) =>
    browser.send(`/connections/hubspot/${encodeURIComponent(account)}`, { method: 'DELETE' })
  async function tokensOf(user) {
    const sent = []
    for await (const response of job.contactsOf(user)) sent.push(await response.text())
    return sent
  }

  const [first, second] = [await person('1', ['a', 'b']), await person('2', ['b'])]
  t.same([await first.who(), await second.who()], ['1', '2'])
  t.same([await tokensOf(1), await tokensOf(2)], [['Bearer 1-a', 'Bearer 1-b'], ['Bearer 2-b']])
  t.equal((await remove(visitor(), 'user-1@a')).status, 401)
  await remove(second, 'user-1@a')
  await remove(first, 'user-1@b')
  t.same([await accountsOf(first), await accountsOf(second)], [['user-1@a'], ['user-1@b']])
})
