import { buildApp } from '../support/app.js'
import { scriptedProvider } from '../support/scripted-provider.js'
import { NAVIGATION, scriptedSite } from '../support/signed-in.js'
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
