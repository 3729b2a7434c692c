import fc from 'fast-check'
import oauth2 from 'fastify-oauth2-connect'
import { memoryStore } from 'fastify-oauth2-connect/stores'
import { cookiesNamed } from '../../dist/lib/sign-in/session-cookie.js'
import { buildApp, clock } from '../support/app.js'
import { eventually } from '../support/net.js'
import { scriptedProvider } from '../support/scripted-provider.js'
import { gate, openStore, scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const TWO = { corp: {}, other: {} }

t.test('each login makes a new cookie, and ends the one before', async t => {
  const store = openStore()
  const { visitor } = await scriptedSite(t, { store })
  const user = visitor()
  user.sessionId = 'p'.repeat(43)
  const planted = user.copy()
  await user.go('/oauth2/corp')
  const first = user.copy()
  await user.go('/oauth2/corp')
  t.match(user.sessionId, /^2\.[\w-]{22}\.[\w-]{43}\.[\w-]{43}$/)
  t.same([await planted.who(), await first.who(), await user.who()], [null, null, 'user-1'])
  t.same([store.keys('session').length, store.keys('grant').length], [1, 1])
})

t.test('no token reaches the browser', async t => {
  const { visitor } = await scriptedSite(t)
  const user = visitor()
  const { headers, text } = await user.send(await user.approved())
  const tokens = (await user.token()).json()
  for (const name of ['access_token', 'refresh_token', 'id_token']) {
    t.notMatch(JSON.stringify(headers) + text, tokens[name])
  }
})

t.test('a session ends when idle, and at max_age however busy', async t => {
  const time = clock(t)
  // The second ignores lifetimes, as a store whose clock is behind would.
  const careless = openStore()
  const lasting = {
    ...careless,
    set: (key, value) => careless.set(key, value, 1e6),
    swap: (key, expected, next) => careless.swap(key, expected, next, 1e6)
  }
  for (const store of [memoryStore(), lasting]) {
    const { visitor } = await scriptedSite(t, {
      store,
      session: { max_age: 10_000, idle_timeout: 1000 }
    })
    const [busy, idle] = [visitor(), visitor()]
    await busy.go('/me')
    await idle.go('/me')
    for (let step = 1; step <= 12; step++) {
      time.advance(800)
      t.equal(await busy.who(), 'user-1')
      if (step === 2) t.equal(await idle.who(), null)
    }
    t.equal((await busy.token()).status, 200, 'the tokens last as long as their session')
    time.advance(500)
    t.equal(await busy.who(), null)
  }
})

t.test('one session holds several providers, each for its own max_age', async t => {
  const time = clock(t)
  const { ops, visitor } = await scriptedSite(t, { providers: TWO, session: { max_age: 1000 } })
  ops.other.claims.sub = 'user-7'
  ops.corp.tokens.access_token = 'of-corp'
  ops.other.tokens.access_token = 'of-other'
  const user = visitor()
  await user.go('/oauth2/corp')
  time.advance(600)
  await user.go('/oauth2/other')
  t.same(
    [await user.who(), await user.who('corp'), await user.who('other')],
    ['user-7', 'user-1', 'user-7']
  )
  t.same(
    [
      (await user.token('corp')).json().access_token,
      (await user.token('other')).json().access_token
    ],
    ['of-corp', 'of-other']
  )
  time.advance(600)
  t.same([await user.who('corp'), await user.who('other')], [null, 'user-7'])
})

t.test('the other logins pass to the same user, and never to another', async t => {
  const time = clock(t)
  const meanwhile = {
    'straight away': () => {},
    async "after the first one's grant was refused"(user, ops) {
      ops.corp.on['/token'] = () => ({ status: 400, body: { error: 'invalid_grant' } })
      time.advance(3600)
      await user.token()
      ops.corp.on = {}
    },
    async "after the first one's login expired"(user) {
      time.advance(6000)
      await user.go('/oauth2/other')
      time.advance(6000)
      await user.go('/oauth2/other')
    }
  }
  const nextUsers = [
    [{}, 200],
    [{ sub: 'user-2' }, 401],
    [{ tid: 'another-tenant' }, 401]
  ]
  for (const [name, pass] of Object.entries(meanwhile)) {
    for (const [claims, status] of nextUsers) {
      const store = openStore()
      const { ops, visitor } = await scriptedSite(t, {
        store,
        providers: TWO,
        session: { max_age: 10_000 }
      })
      const user = visitor()
      await user.go('/oauth2/corp')
      await user.go('/oauth2/other')
      await pass(user, ops)
      ops.corp.claims = claims
      await user.go('/oauth2/corp')
      t.same(
        [(await user.token('other')).status, store.keys('grant').length],
        [status, status === 200 ? 2 : 1],
        `${JSON.stringify(claims)} ${name}`
      )
    }
  }
})

t.test('a login takes nothing over from a session that ends meanwhile', async t => {
  const store = openStore()
  const { visitor } = await scriptedSite(t, { store, providers: TWO })
  const user = visitor()
  await user.go('/oauth2/corp')
  const saving = gate()
  store.before = (method, key) => method === 'swap' && key.startsWith('session:') && saving.pass()
  const login = user.go('/oauth2/other')
  await saving.reached
  store.before = undefined
  await user.copy().logout()
  saving.open()
  await login
  t.same([await user.who('corp'), await user.who('other')], [null, 'user-1'])
})

t.test('extending a session cannot undo its logout', async t => {
  const time = clock(t)
  const store = openStore()
  const { app, visitor } = await scriptedSite(t, { store })
  const user = visitor()
  await user.go('/me')
  const extending = gate()
  store.before = (method, key) =>
    (method === 'swap' || method === 'set') && key.startsWith('session:') && extending.pass()
  time.advance(100)
  await user.who()
  await extending.reached
  store.before = undefined
  await user.logout()
  extending.open()
  await app.close()
  t.same(store.keys('session'), [])
})

t.test('a failure to extend a session is logged, and fails no request', async t => {
  const time = clock(t)
  const store = openStore()
  const { app, visitor } = await scriptedSite(t, { store })
  const user = visitor()
  await user.go('/me')
  store.before = method => {
    if (method !== 'get') throw new Error('read only')
  }
  time.advance(100)
  t.equal(await user.who(), 'user-1')
  t.ok(
    await eventually(() =>
      app.logged.some(({ msg }) => msg.startsWith('Extending a session failed'))
    )
  )
})

t.test('the cookie follows the address and the options', async t => {
  const op = await scriptedProvider(t)
  const https = 'https://app.example'
  const cases = [
    [
      https,
      { cookie: { name: 'sid', same_site: 'strict' } },
      'sid=ID; Max-Age=604800; Path=/; HttpOnly; Secure; SameSite=Strict'
    ],
    [
      'http://localhost',
      { cookie: { name: 'sid', partitioned: true } },
      'sid=ID; Max-Age=604800; Path=/; HttpOnly; Secure; Partitioned; SameSite=None'
    ],
    ['http://localhost', {}, 'oauth2-session=ID; Max-Age=604800; Path=/; HttpOnly; SameSite=Lax'],
    [
      https,
      { max_age: 900 },
      '__Host-oauth2-session=ID; Max-Age=900; Path=/; HttpOnly; Secure; SameSite=Lax'
    ],
    [
      https,
      { cookie: { domain: 'app.example' } },
      '__Secure-oauth2-session=ID; Max-Age=604800; Domain=app.example; Path=/; HttpOnly; Secure; SameSite=Lax'
    ],
    [
      https,
      { cookie: { name: 'sid', same_site: 'none', persistent: false } },
      'sid=ID; Path=/; HttpOnly; Secure; SameSite=None'
    ]
  ]
  for (const [base_url, session, expected] of cases) {
    const app = await buildApp(t, {
      base_url,
      session,
      routes: true,
      providers: { corp: op.options }
    })
    app.get('/me', { onRequest: app.oauth2.requireLogin() }, async () => 'in')
    const start = await app.inject('/oauth2/corp')
    const end = await app.inject({
      url: op.approve(start.headers.location),
      cookies: Object.fromEntries(start.cookies.map(({ name, value }) => [name, value]))
    })
    const line = end.headers['set-cookie'].at(-1)
    t.equal(line.replace(/=2\.[\w.-]{110};/, '=ID;'), expected)

    const pair = line.split(';')[0]
    const status = async cookie =>
      (await app.inject({ url: '/me', headers: { cookie } })).statusCode
    t.same(
      [await status(`a=b; ${pair}; c=d`), await status(`x${pair}`), await status(`${pair}x`)],
      [200, 401, 401]
    )
    if (pair.startsWith('__')) {
      t.equal(
        await status(pair.replace(/^__\w+-/, '')),
        401,
        'a name with no prefix is not read on https'
      )
    }
    const cleared = (
      await app.inject({ method: 'POST', url: '/oauth2/logout', headers: { cookie: pair } })
    ).headers['set-cookie']
    t.equal(String(cleared), expected.replace(/=ID(?:; Max-Age=\d+)?/, '=; Max-Age=0'))
  }
})

t.test('sessions in memory log a warning in production', async t => {
  t.intercept(process, 'env', { value: { ...process.env } })
  const providers = {
    corp: { key: 'k', authorize_url: 'https://sso.example/a', token_url: 'https://sso.example/t' }
  }
  const cases = [
    ['production', {}, true],
    ['Production\r', {}, true],
    ['production', { store: memoryStore() }, true],
    ['production', { store: openStore() }, false],
    ['production', { routes: false }, false],
    ['production', { session: false, routes: { on_login() {} } }, false],
    ['development', {}, false]
  ]
  for (const [mode, options, warns] of cases) {
    process.env.NODE_ENV = mode
    const app = await buildApp(t, { routes: true, providers, ...options })
    t.equal(
      app.logged.some(({ level, msg }) => level === 40 && msg.includes('memoryStore')),
      warns,
      `${mode.trim()} ${Object.keys(options)}`
    )
  }
})

t.test(
  'a session of one scope is none in another, whose on_login would refuse the user',
  async t => {
    const on_login = ({ identity }) => {
      if (identity.profile.id !== 'boss') {
        throw Object.assign(new Error('Staff only.'), { statusCode: 403 })
      }
    }
    const { op, visitor } = await scriptedSite(
      t,
      {},
      {
        setUp: app =>
          app.register(
            async admin => {
              await admin.register(oauth2, { providers: {}, routes: { on_login } })
              admin.get('/panel', { onRequest: admin.oauth2.requireLogin() }, async () => 'panel')
            },
            { prefix: '/admin' }
          )
      }
    )
    op.claims.sub = 'boss'
    const boss = visitor()
    await boss.send(await boss.approved('/admin/oauth2/corp'))
    t.equal((await boss.send('/admin/panel')).status, 200)
    const name = [...boss.jar(boss.origin).keys()].find(name => name.startsWith('oauth2-session.'))

    op.claims.sub = 'customer'
    const customer = visitor()
    t.equal((await customer.send(await customer.approved('/admin/oauth2/corp'))).status, 403)
    await customer.send(await customer.approved())
    customer.jar(customer.origin).set(name, customer.sessionId)
    t.equal((await customer.send('/admin/panel')).status, 401)
  }
)

t.test('the cookies of exactly one name are found, in their order', async t => {
  const names = fc.constantFrom('id', 'id~a', 'xid', 'idx', 'id.a', 'x id', 'other')
  const pairs = fc.array(fc.tuple(names, fc.constantFrom('', '1', 'id=2', 'a id=3')))
  const property = fc.property(pairs, fc.constantFrom(';', '; '), (pairs, separator) => {
    const found = cookiesNamed(pairs.map(pair => pair.join('=')).join(separator), 'id')
    const expected = pairs
      .filter(([name]) => name === 'id' || name === 'id~a')
      .map(([name, value]) => ({ value, isExtra: name === 'id~a' }))
    return JSON.stringify(found) === JSON.stringify(expected)
  })
  t.equal(fc.check(property, { seed: 1, numRuns: 300 }).counterexample, null)
})

t.test('a token among the claims is no part of the identity', async t => {
  const { op, visitor } = await scriptedSite(t)
  op.claims.idp_access_token = 'upstream-token'
  const { status, text } = await visitor().go('/me')
  t.equal(status, 200)
  t.notMatch(text, 'upstream-token')
})

t.test('a record of which any part is altered counts as none', async t => {
  const store = openStore()
  const { visitor } = await scriptedSite(t, { store })
  const user = visitor()
  await user.go('/me')
  const [key] = store.keys('session')
  const text = await store.get(key)
  const flip = at => text.slice(0, at) + (text[at] === 'A' ? 'B' : 'A') + text.slice(at + 1)
  const edits = [0, 1, 30, text.lastIndexOf('.'), text.length - 30].map(flip)
  for (const altered of [...edits, `${text}.`, `${text}=`, text.slice(0, -4), '2..']) {
    await store.set(key, altered, 60)
    t.equal(await user.who(), null)
  }
  await store.set(key, text, 60)
  t.equal(await user.who(), 'user-1')
})
