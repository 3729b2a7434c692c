import formbody from '@fastify/formbody'
import { buildApp, clock } from '../../support/app.js'
import { openStore } from '../../support/signed-in.js'
import { ORIGIN } from './browser.js'
import { LOGIN_MAX_AGE, RECENT, REVALIDATE } from './model.js'
import { API, Providers } from './providers.js'

/** What each guarded page needs: a login that meets one entry of its list. */
export const GUARDS_OF_RELEASE = {
  plain: [{}],
  named: [{ providers: ['other'] }],
  list: [{ providers: ['corp', 'other'] }],
  max_age: [{ max_age: RECENT }],
  'named-max_age': [{ providers: ['other'], max_age: RECENT }],
  acr: [{ providers: ['corp', 'other'], acr: 'mfa' }],
  scope: [{ providers: ['other'], scope: 'repo' }],
  token: [{ providers: ['corp', 'other'], token: true }]
}
export const GUARDS = {
  ...GUARDS_OF_RELEASE,
  own: [{ providers: ['email'] }],
  function: [{ providers: ['corp'] }],
  anyOf: [{ providers: ['corp'], acr: 'mfa' }, { providers: ['email'] }]
}

function guardFor({ requireLogin, requireBearer, anyOf }, name) {
  if (name === 'function') return requireLogin(request => request.query.at)
  const guards = GUARDS[name].map(({ providers, ...options }) => {
    if (!providers) return requireLogin(options)
    return requireLogin(providers.length === 1 ? providers[0] : providers, options)
  })
  if (name !== 'anyOf') return guards[0]
  return anyOf(...guards, requireBearer('corp', { audience: API, user: true }))
}

/** Time passes only by `advance`, so that a slow machine plays the same run. */
function stoppedClock(t) {
  const real = Date
  const { now } = real
  const start = Math.floor(now() / 1000) * 1000
  real.now = () => start
  t.teardown(() => {
    real.now = now
  })
  return clock(t)
}

/** The app under test. With the recipe of release 1.1, it uses nothing that 1.1 lacks. */
export async function modelSite(t, recipe) {
  const time = stoppedClock(t)
  const ops = new Providers()
  const store = openStore()
  const asked = []
  const providers = { corp: ops.options('corp'), other: ops.options('other') }
  if (recipe.goesByIntent) {
    providers.crm = { ...ops.options('crm'), sign_in: false }
    providers.email = { protocol: 'own', sign_in_url: '/login' }
  }
  const options = {
    base_url: ORIGIN,
    secret: 'an-app-secret-of-at-least-32-characters',
    routes: true,
    login_max_age: LOGIN_MAX_AGE,
    session: { revalidate: REVALIDATE },
    fetch: ops.fetch,
    store,
    providers,
    resolve_user(identity, context) {
      asked.push(context)
      return recipe.resolve_user(identity, context)
    }
  }
  const before = app => app.register(formbody)
  const app = await buildApp(t, options, { before, fastify: { logger: false } })
  const site = { app, ops, store, recipe, time, asked, names: Object.keys(providers) }

  recipe.addRoutes?.(app)
  for (const name of Object.keys(recipe.goesByIntent ? GUARDS : GUARDS_OF_RELEASE)) {
    const onRequest = guardFor(app.oauth2, name)
    app.get(`/guarded/${name}`, { onRequest }, async request => request.identity)
  }
  app.all('/call', async (_request, reply) => {
    const result = await site.work(reply.oauth2)
    return reply.sent ? reply : { result }
  })
  return site
}
