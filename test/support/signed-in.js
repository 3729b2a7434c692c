import { randomUUID } from 'node:crypto'
import { Agent } from './agent.js'
import { buildApp, listen } from './app.js'
import { freePort } from './net.js'
import { realProvider } from './real-provider.js'
import { scriptedProvider } from './scripted-provider.js'

export const SESSION_COOKIE = 'oauth2-session'
export { NAVIGATION } from './agent.js'

/** The routes that the sign-in tests visit. */
export function addPages(app) {
  app.get('/', async () => 'home')
  app.get('/who/:name?', async (request, reply) => ({
    id: (await reply.oauth2.identity(request.params.name))?.profile.id ?? null
  }))
  app.get('/me', { onRequest: app.oauth2.requireLogin() }, async request => request.identity)
  app.get('/token/:name', async (request, reply) =>
    reply.oauth2.tokenSource(request.params.name).token()
  )
}

/** One browser at the app on `origin`. */
export class Visitor extends Agent {
  constructor(origin) {
    super()
    this.origin = origin
  }

  send(url, options) {
    return super.send(new URL(url, this.origin).href, options)
  }

  get sessionId() {
    return this.jar(this.origin).get(SESSION_COOKIE)
  }

  set sessionId(id) {
    this.jar(this.origin).set(SESSION_COOKIE, id)
  }

  /** Another browser with the same cookies. */
  copy() {
    const copy = new Visitor(this.origin)
    copy.jars = structuredClone(this.jars)
    return copy
  }

  /** The signed-in user's id, or `null`. */
  async who(name) {
    return (await this.send(name === undefined ? '/who' : `/who/${name}`)).json().id
  }

  token(name = 'corp') {
    return this.send(`/token/${name}`)
  }

  /** The callback URL of a login that the provider has approved. */
  async approved(url = '/oauth2/corp') {
    return (await this.signIn(url, { until: /[?&]code=/ })).next
  }

  logout(headers) {
    return this.send('/oauth2/logout', { form: {}, headers })
  }
}

async function serveApp(t, port, options, { setUp, ...build }) {
  const app = await buildApp(t, { routes: true, ...options }, build)
  if (options.session !== false) addPages(app)
  await setUp?.(app)
  const origin = await listen(app, port)
  return { app, origin, visitor: () => new Visitor(origin) }
}

/**
 * A listening app with a scripted provider for each of `providers` (default `corp`), whose values are laid over its options.
 * `op` is the first of `ops`. `options` may be a function of the app's port.
 */
export async function scriptedSite(t, options = {}, build = {}) {
  const port = typeof options === 'function' ? await freePort() : 0
  const { providers = { corp: {} }, ...rest } = port === 0 ? options : options(port)
  const ops = {}
  for (const [name, { protocol }] of Object.entries(providers)) {
    if (protocol !== 'own') ops[name] = await scriptedProvider(t)
  }
  const configured = Object.fromEntries(
    Object.entries(providers).map(([name, own]) => [name, { ...ops[name]?.options, ...own }])
  )
  return {
    ...(await serveApp(t, port, { ...rest, providers: configured }, build)),
    ops,
    op: Object.values(ops)[0],
    options: { routes: true, ...rest, providers: configured }
  }
}

/** What oidc-provider must know of an app on `origin`. */
export function clientAt(origin) {
  return {
    redirect_uris: [`${origin}/oauth2/corp/callback`],
    post_logout_redirect_uris: [`${origin}/`],
    backchannel_logout_uri: `${origin}/oauth2/corp/backchannel-logout`,
    backchannel_logout_session_required: true
  }
}

/** A listening app with oidc-provider as `corp`. */
export async function realSite(t, { corp, provider, ...options } = {}, build = {}) {
  const port = await freePort()
  const real = await realProvider(t, { ...provider, client: clientAt(`http://127.0.0.1:${port}`) })
  return {
    ...(await serveApp(
      t,
      port,
      { ...options, providers: { corp: { ...real.options, ...corp } } },
      build
    )),
    real
  }
}

/** A store over a `Map` that a test can read. `before(method, key)` runs first, and may wait or throw. */
export function openStore() {
  const records = new Map()
  const held = key =>
    records.get(key)?.expires_at > Date.now() / 1000 ? records.get(key).value : undefined
  const put = (key, value, ttl) =>
    void (value === undefined
      ? records.delete(key)
      : records.set(key, { value, expires_at: Date.now() / 1000 + ttl }))
  const store = {
    records,
    before: undefined,
    keys: kind =>
      [...records.keys()].filter(
        key => key.startsWith(`${kind}:`) && !key.endsWith(':lock') && held(key)
      )
  }
  const methods = {
    get: held,
    set: put,
    delete: key => put(key),
    swap: (key, expected, next, ttl) => held(key) === expected && (put(key, next, ttl) ?? true)
  }
  for (const [method, run] of Object.entries(methods)) {
    store[method] = async (...args) => {
      await store.before?.(method, args[0])
      return run(...args)
    }
  }
  return store
}

/** Holds whoever awaits `pass()` until `open()`. `reached` resolves when the first one waits. */
export function gate() {
  let open, arrive
  const opened = new Promise(resolve => {
    open = resolve
  })
  const reached = new Promise(resolve => {
    arrive = resolve
  })
  return { open, reached, pass: () => arrive() ?? opened }
}

/** A back-channel logout token of a scripted provider, under `claims`. */
export function logoutToken(op, claims, options) {
  return op.sign(
    {
      jti: randomUUID(),
      events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
      ...claims
    },
    options
  )
}
