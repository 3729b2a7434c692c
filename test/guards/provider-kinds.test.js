import { buildApp, clock, listen } from '../support/app.js'
import { scriptedProvider } from '../support/scripted-provider.js'
import { NAVIGATION, scriptedSite, Visitor } from '../support/signed-in.js'
import t from '../support/tap.js'

const email = { protocol: 'own', sign_in_url: '/login' }
const providerOf = async request => request.identity.provider

t.test('a provider with sign_in: false guards nothing', async t => {
  const op = await scriptedProvider(t)
  const crm = { ...op.options, sign_in: false }
  const app = await buildApp(t, {
    routes: true,
    providers: { corp: op.options, crm },
    resolve_provider: () => crm
  })
  const { requireLogin } = app.oauth2
  const error = { code: 'OAUTH2_CONFIG', message: /sign_in: false, so requireLogin/ }
  t.throws(() => requireLogin('crm'), error)
  t.throws(() => requireLogin(['corp', 'crm']), error)

  app.get('/chosen', { onRequest: requireLogin(() => 'crm') }, providerOf)
  app.get('/resolved', { onRequest: requireLogin('late') }, providerOf)
  t.match((await app.inject('/chosen')).json(), error)
  t.match((await app.inject({ url: '/resolved', headers: NAVIGATION })).json(), error)
})

t.test('max_age and acr warn of an own provider', async t => {
  const options = { max_age: 60, acr: 'mfa' }
  for (const [own, name] of [
    [email, 'email'],
    [{ protocol: 'own' }, undefined],
    [email, () => 'email']
  ]) {
    const app = await buildApp(t, { routes: true, providers: { email: own } })
    app.get('/', { onRequest: app.oauth2.requireLogin(name, options) }, providerOf)
    await app.inject('/')
    await app.inject('/')
    const warnings = app.logged.map(({ msg }) => msg).filter(msg => msg.includes('no ID token'))
    t.match(warnings, [/"max_age" of requireLogin/, /"acr" of requireLogin/])
    t.equal(warnings.length, 2)
  }
})

t.test('allow is asked also where the guard looks at the token', async t => {
  const setUp = app => {
    const onRequest = app.oauth2.requireLogin({ token: true, allow: () => false })
    app.get('/page', { onRequest }, providerOf)
  }
  const { visitor } = await scriptedSite(t, {}, { setUp })
  t.equal((await visitor().go('/page')).status, 403)
})

t.test('what a login at an own provider lacks is refused, unless it is its age', async t => {
  const time = clock(t)
  const guards = {
    '/plain': {},
    '/scope': { scope: 'openid' },
    '/acr': { acr: 'mfa' },
    '/token': { token: true },
    '/recent': { max_age: 60 },
    '/recent-token': { max_age: 60, token: true }
  }
  const setUp = app => {
    app.post('/login', (_request, reply) =>
      reply.oauth2.signIn('email', { profile: { id: 'ann' } })
    )
    for (const [path, options] of Object.entries(guards)) {
      app.get(path, { onRequest: app.oauth2.requireLogin(options) }, providerOf)
    }
  }
  const op = await scriptedProvider(t)
  const options = {
    routes: true,
    secret: 'a secret of the app, with more than 32 characters',
    providers: { email, corp: op.options },
    resolve_user: () => ({ id: 1 })
  }
  const app = await buildApp(t, options)
  setUp(app)
  const user = new Visitor(await listen(app))
  const signIn = () => user.send('/login', { method: 'POST' })
  await signIn()
  t.equal((await user.send('/recent')).text, 'email')

  time.advance(600)
  t.equal((await user.send('/plain')).text, 'email')
  for (const path of ['/scope', '/acr', '/token', '/recent-token']) {
    for (const headers of [NAVIGATION, {}]) {
      const response = await user.send(path, { headers })
      t.strictSame([response.status, response.headers['www-authenticate']], [403, undefined], path)
    }
  }
  t.match((await user.send('/recent', { headers: NAVIGATION })).location, '/login?')

  await user.go('/oauth2/corp')
  await signIn()
  t.equal((await user.send('/plain')).text, 'email')
  t.equal((await user.send('/token')).text, 'corp', 'an earlier login that can pass is judged')
})

t.test("resolve_user is told of a token's intent", async t => {
  const intents = []
  const op = await scriptedProvider(t)
  const resolve_user = (_identity, { intent }) => ({ id: intents.push(intent) })
  const app = await buildApp(t, { providers: { corp: op.options }, resolve_user })
  const audience = 'urn:api'
  app.get(
    '/',
    { onRequest: app.oauth2.requireBearer('corp', { audience, user: true }) },
    providerOf
  )
  const authorization = `Bearer ${await op.sign({ aud: audience })}`
  await app.inject({ url: '/', headers: { authorization } })
  t.same(intents, ['bearer'])
})
