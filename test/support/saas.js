import { openStore, scriptedSite } from './signed-in.js'

export const SECRET = 'an-app-secret-of-at-least-32-characters'

/**
 * An app that goes by `intent`, with `corp`, `other` and the own provider `email`.
 *
 * - `owners` maps `<provider> <id>` to a user, and `asked` lists each call of `resolve_user`.
 * - `answer(sub)` makes every provider approve that person from then on.
 * - `call(browser, work)` runs `work(reply.oauth2, request, reply)` as the handler of a POST.
 */
export async function saas(t, { providers, setUp, ...options } = {}) {
  const owners = new Map()
  const asked = []
  const store = openStore()
  const script = {}
  let count = 0

  async function resolve_user(identity, context) {
    const account = `${identity.provider} ${identity.profile.id}`
    asked.push({ account, ...context })
    await script.beforeAnswer?.(context)
    if (!owners.has(account) && context.intent === 'link') owners.set(account, context.current)
    if (!owners.has(account) && context.intent === 'sign-in') owners.set(account, { id: ++count })
    const user = structuredClone(owners.get(account))
    await script.afterAnswer?.(context)
    return user
  }

  const site = await scriptedSite(
    t,
    {
      secret: SECRET,
      store,
      resolve_user,
      providers: {
        corp: {},
        other: {},
        email: { protocol: 'own', title: 'E-mail', sign_in_url: '/login' },
        ...providers
      },
      ...options
    },
    {
      async setUp(app) {
        app.addContentTypeParser('application/x-www-form-urlencoded', (_request, _body, done) =>
          done(null)
        )
        app.get('/login', async request => request.query)
        app.get('/settings', async () => 'settings')
        app.all('/call', async (request, reply) => {
          const result = await script.work(reply.oauth2, request, reply)
          return reply.sent ? reply : { result }
        })
        await setUp?.(app)
      }
    }
  )

  function answer(sub, claims = { auth_time: Math.floor(Date.now() / 1000) }) {
    for (const op of Object.values(site.ops)) {
      op.claims = { sub, ...claims }
      op.userinfo = { sub }
    }
  }
  function call(browser, work, request = { form: {} }) {
    script.work = work
    return browser.send('/call', request)
  }
  const start = (browser, name, given, request) =>
    call(browser, oauth2 => oauth2.startLogin(name, given), request)

  async function signedIn(sub, name = 'corp', browser = site.visitor()) {
    answer(sub)
    await browser.go(`/oauth2/${name}`)
    return browser
  }
  /** The callback URL of a login from `startLogin` that `sub` has approved. */
  async function approved(browser, name, given, sub) {
    const started = await start(browser, name, given)
    if (!started.location) throw new Error(started.text)
    answer(sub)
    return browser.approved(started.location)
  }
  const identity = async browser => {
    const response = await browser.send('/me')
    return response.status === 200 ? response.json() : undefined
  }
  const ids = () => Object.fromEntries([...owners].map(([account, { id }]) => [account, id]))
  const helpers = { answer, call, start, signedIn, approved, identity, ids }
  return { ...site, ...helpers, owners, asked, script, store }
}
