import { buildApp } from '../support/app.js'
import { NAVIGATION, openStore, scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'
import { runSample } from '../support/guide-sample.js'

const audience = 'https://notes.example'
const TWO = { providers: { corp: {}, other: {} } }
const bearer = async token => ({ headers: { authorization: `Bearer ${await token}` } })
const challengeOf = response => response.headers['www-authenticate']
const whoIs = async ({ identity }) => `${identity.provider} ${identity.profile.id}`

/** `guardsOf(app.oauth2)` gives, by path, the guards for `anyOf`. */
function site(t, options, guardsOf) {
  const setUp = app => {
    for (const [path, guards] of Object.entries(guardsOf(app.oauth2))) {
      app.all(path, { onRequest: app.oauth2.anyOf(...guards) }, whoIs)
    }
  }
  return scriptedSite(t, options, { setUp })
}

t.test("the guide's route for a session or a token, with two people", async t => {
  const resolve_user = ({ profile: { id } }) => ({ id, roles: id === 'eve' ? [] : ['editor'] })
  const setUp = app => runSample('guarding-apis', 'Take a session or a token', { app })
  const { op, visitor } = await scriptedSite(t, { resolve_user }, { setUp })
  const tokenOf = (sub, aud = audience) => bearer(op.sign({ aud, sub }))
  const [ann, eve] = [visitor(), visitor()]
  op.claims.sub = 'ann'
  t.equal((await ann.go('/notes')).json().id, 'ann', 'a browser signs in')
  op.claims.sub = 'eve'
  t.equal((await eve.go('/notes')).status, 403)

  t.equal((await visitor().send('/notes')).status, 401)
  t.equal((await visitor().send('/notes', await tokenOf('bob'))).json().id, 'bob')
  t.equal((await ann.send('/notes', await tokenOf('bob'))).json().id, 'bob', 'the token counts')
  t.equal((await ann.send('/notes', await tokenOf('eve'))).status, 403)

  const foreign = (await tokenOf('ann', 'urn:other')).headers.authorization
  for (const authorization of [foreign, 'Bearer', 'bearer a b', 'DPoP x', 'BEARER\tx']) {
    const response = await ann.send('/notes', { headers: { ...NAVIGATION, authorization } })
    t.same([response.status, response.setCookies], [401, []], authorization.slice(0, 10))
    t.match(challengeOf(response), /^Bearer realm/)
  }
  const basic = await ann.send('/notes', { headers: { authorization: 'Basic YTpi' } })
  t.equal(basic.json().id, 'ann', "a proxy's password is no token")
})

t.test('a guard that refuses leaves no trace where a later one admits', async t => {
  const seen = []
  const allow = (_identity, request) => seen.push(request.identity) < 0
  const { ops, visitor } = await site(t, TWO, ({ anyOf, requireLogin, requireBearer }) => ({
    '/page': [
      requireBearer('corp', { audience }),
      anyOf(requireLogin('other'), requireLogin({ acr: 'mfa' }), requireLogin({ scope: 'more' })),
      requireLogin({ allow }),
      requireLogin({ allow }),
      requireLogin('corp')
    ],
    '/api': [
      requireBearer('other', { audience }),
      requireBearer('corp', { audience, scope: 'more' }),
      anyOf(requireLogin()),
      anyOf(requireBearer('corp', { audience, acr: 'mfa' }), requireBearer('corp', { audience }))
    ]
  }))
  const user = visitor()
  await user.go('/oauth2/corp')
  const responses = [
    await user.send('/page', { headers: NAVIGATION }),
    await user.send('/page'),
    await user.send('/api', await bearer(ops.corp.sign({ aud: audience })))
  ]
  for (const response of responses) {
    const { text, location, setCookies } = response
    t.strictSame(
      [text, location, setCookies, challengeOf(response)],
      ['corp user-1', undefined, [], undefined]
    )
  }
  t.strictSame(seen, [null, null, null, null])
  t.same(
    responses.map(({ headers }) => headers['cache-control']),
    ['private, no-store', 'private', undefined]
  )
})

t.test('the first refusal answers, in its own way', async t => {
  const options = { ...TWO, routes: { pages: {} } }
  const { ops, visitor } = await site(t, options, ({ requireLogin, requireBearer }) => {
    const byToken = requireBearer('corp', { audience, scope: 'write' })
    return {
      '/login-first': [requireLogin('other'), requireLogin('corp'), byToken],
      '/token-first': [byToken, requireBearer('other', { audience }), requireLogin('corp')],
      '/logins': [requireLogin('corp'), requireLogin('other')]
    }
  })
  const redirect = await visitor().send('/login-first', { headers: NAVIGATION })
  t.match(redirect.location, `${ops.other.issuer}/authorize?`)
  t.equal(challengeOf(redirect), undefined)
  const page = await visitor().send('/login-first', { headers: NAVIGATION, method: 'POST' })
  t.match(page, { status: 401, text: /href="\/oauth2\/other"/ })

  const challenged = await visitor().send('/token-first', { headers: NAVIGATION })
  t.same([challenged.status, challenged.setCookies], [401, []])
  t.equal(challengeOf(challenged), 'Bearer realm="api"')
  const token = await bearer(ops.corp.sign({ aud: audience }))
  for (const path of ['/login-first', '/token-first']) {
    const response = await visitor().send(path, token)
    t.equal(response.status, 403)
    t.match(challengeOf(response), 'error="insufficient_scope"')
  }

  const user = visitor()
  t.equal((await user.go('/logins')).text, 'corp user-1')
  t.match((await user.send('/logins', token)).json(), { statusCode: 401, message: /no access tok/ })
})

t.test('a failure wins over a refusal, and a 503 over any other', async t => {
  const store = openStore()
  const fail = () => Promise.reject(new Error('a fault of the app'))
  const { app, visitor } = await site(t, { store }, ({ requireLogin, requireBearer }) => ({
    '/page': [requireBearer('corp', { audience }), requireLogin(fail), requireLogin()],
    '/failing': [requireLogin({ allow: () => false }), requireLogin({ allow: fail })]
  }))
  const user = visitor()
  await user.go('/oauth2/corp')
  t.equal((await user.send('/page')).text, 'corp user-1')
  t.match(
    app.logged.filter(({ msg }) => msg === 'A guard in anyOf failed.'),
    [{ level: 50, err: { message: 'a fault of the app' } }]
  )
  t.equal((await user.send('/failing')).status, 500)

  store.before = () => Promise.reject(new Error('down'))
  const response = await user.send('/page', { headers: NAVIGATION })
  t.strictSame([response.status, response.setCookies, challengeOf(response)], [503, [], undefined])
})

t.test('on a whole scope, and awaited', async t => {
  const ran = []
  const setUp = app => {
    const { anyOf, requireLogin, requireBearer } = app.oauth2
    const guard = anyOf(requireLogin(), requireBearer('corp', { audience }))
    const config = { oauth2: { open: true } }
    app.addHook('onRequest', guard)
    app.get('/page', whoIs)
    app.get('/open', { config }, async () => 'open')
    app.get('/awaited', { config }, async (request, reply) => {
      await guard(request, reply)
      ran.push(request.identity.profile.id)
      return 'ran'
    })
  }
  const { op, visitor } = await scriptedSite(t, {}, { setUp })
  const user = visitor()
  t.equal((await user.send('/open', await bearer('bad'))).text, 'open')
  t.equal((await user.send('/oauth2', await bearer('bad'))).status, 200)
  t.equal((await user.send('/page')).status, 401)
  t.equal((await user.send('/awaited')).status, 401)
  t.equal((await user.send('/awaited', { headers: NAVIGATION })).status, 302)
  t.same(ran, [])

  t.equal((await user.go('/page')).text, 'corp user-1')
  await user.send('/awaited')
  await user.send('/awaited', await bearer(op.sign({ aud: audience, sub: 'bob' })))
  t.same(ran, ['user-1', 'bob'])
})

t.test('with bearer guards alone, the sign-in routes are not left open', async t => {
  const setUp = app => {
    app.addHook('onRequest', app.oauth2.anyOf(app.oauth2.requireBearer('corp', { audience })))
  }
  const { visitor } = await scriptedSite(t, {}, { setUp })
  t.equal((await visitor().send('/oauth2')).status, 401)
})

t.test('anything but guards stops the boot', async t => {
  const app = await buildApp(t, { routes: true, providers: { mocked: {} } })
  const { anyOf, requireLogin } = app.oauth2
  t.throws(() => anyOf(), { code: 'OAUTH2_CONFIG', message: /no guards/ })
  for (const wrong of [async () => {}, requireLogin, [requireLogin()], 'mocked', undefined, null]) {
    t.throws(() => anyOf(requireLogin(), wrong), { message: /Argument 2 of anyOf is no guard/ })
  }
})
