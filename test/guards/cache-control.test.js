import { fileURLToPath } from 'node:url'
import fastifyStatic from '@fastify/static'
import { Agent as Dispatcher } from 'undici'
import { Agent } from '../support/agent.js'
import { launchChromium, needsChromium } from '../support/chromium.js'
import { freePort } from '../support/net.js'
import { needsNginx, reverseProxy } from '../support/nginx.js'
import { NAVIGATION, scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const HEADER = 'cache-control'
const OWN = 'max-age=5'

async function signedIn(t, setUp) {
  const { visitor } = await scriptedSite(t, {}, { setUp })
  const user = visitor()
  await user.go('/oauth2/corp')
  return async (path, options) => (await user.send(path, options)).headers[HEADER]
}

t.test('an admitted reply is private, and a page is not stored', async t => {
  const headerOf = await signedIn(t, app => {
    const onRequest = app.oauth2.requireLogin()
    app.all('/page', { onRequest }, async () => 'page')
    app.get('/raw', { onRequest }, (_request, reply) => void reply.hijack().raw.end())
    app.get('/stream', async (request, reply) => {
      reply.hijack().raw.writeHead(200)
      await onRequest(request, reply).then(
        () => reply.raw.end(),
        error => reply.raw.destroy(error)
      )
    })
  })
  t.equal(await headerOf('/page'), 'private')
  t.equal(await headerOf('/raw'), 'private')
  for (const options of [
    { headers: NAVIGATION },
    { headers: { 'sec-fetch-mode': 'navigate' }, method: 'POST' },
    { headers: { accept: 'text/html,*/*', 'sec-purpose': 'prefetch' } }
  ]) {
    t.equal(await headerOf('/page', options), 'private, no-store')
  }
  t.equal(await headerOf('/'), undefined, 'a route with no guard')
  t.equal(await headerOf('/stream'), undefined, 'a guard may run after the headers are out')
})

t.test("the app's own header wins", async t => {
  const setters = {
    reply: async (_request, reply) => void reply.header('Cache-Control', OWN),
    raw: async (_request, reply) => void reply.raw.setHeader('Cache-Control', OWN)
  }
  const headerOf = await signedIn(t, app => {
    const guard = app.oauth2.requireLogin()
    for (const [name, set] of Object.entries(setters)) {
      app.get(`/${name}/before`, { onRequest: [set, guard] }, async () => '')
      app.get(`/${name}/after`, { onRequest: [guard, set] }, async () => '')
    }
  })
  for (const path of ['/reply/before', '/reply/after', '/raw/before', '/raw/after']) {
    t.equal(await headerOf(path, { headers: NAVIGATION }), OWN, path)
  }
})

t.test('@fastify/static sets its own, unless it has cacheControl: false', async t => {
  const root = fileURLToPath(new URL('../../examples/spa/public', import.meta.url))
  const headerOf = await signedIn(t, app =>
    app.register(async scope => {
      scope.addHook('onRequest', app.oauth2.requireLogin())
      const options = { root, decorateReply: false }
      await scope.register(fastifyStatic, { ...options, prefix: '/usual' })
      await scope.register(fastifyStatic, { ...options, prefix: '/told', cacheControl: false })
    })
  )
  t.equal(await headerOf('/usual/index.html'), 'public, max-age=0')
  t.equal(await headerOf('/told/index.html'), 'private')
})

t.test("nginx's cache gives nobody another's reply", needsNginx, async t => {
  const port = await freePort()
  const base_url = `https://127.0.0.1:${port}`
  let visits = 0
  const setUp = app => app.get('/public', async () => String(++visits))
  const { op, origin } = await scriptedSite(t, { base_url }, { setUp })
  // A cache is declared outside any server, so this closes ours and opens a spare one.
  const directives = `proxy_cache pages; proxy_cache_valid 1m; } }
    proxy_cache_path cache keys_zone=pages:1m;
    server { listen 127.0.0.1:${port}; server_name spare; location / {`
  const ca = await reverseProxy(t, { port, prefix: '', upstream: origin, directives })
  const dispatcher = new Dispatcher({ connect: { ca } })
  t.teardown(() => dispatcher.destroy())
  const [ann, bob] = [1, 2].map(() => Object.assign(new Agent(), { dispatcher }))
  await ann.send(`${base_url}/public`)
  t.equal((await bob.send(`${base_url}/public`)).text, '1', 'the cache is on')

  const me = `${base_url}/me`
  op.claims.sub = 'ann'
  t.equal((await ann.go(me)).json().profile.id, 'ann')
  t.equal((await ann.send(me)).json().profile.id, 'ann')
  t.equal((await bob.send(me)).status, 401)
  op.claims.sub = 'bob'
  t.equal((await bob.go(me)).json().profile.id, 'bob')
})

t.test('in Chromium, Back after a logout does not show the page', needsChromium, async t => {
  const setUp = app =>
    app.get('/account', { onRequest: app.oauth2.requireLogin() }, async (_request, reply) =>
      reply
        .type('text/html')
        .send(
          '<h1>Private</h1><form method="post" action="/oauth2/logout"><button>Out</button></form>'
        )
    )
  // With two providers, a signed-out browser stops at the sign-in page.
  const { origin } = await scriptedSite(t, { providers: { corp: {}, other: {} } }, { setUp })
  const page = await (await launchChromium(t)).newPage()
  await page.goto(`${origin}/oauth2/corp?return_to=/account`)
  t.equal(await page.textContent('h1'), 'Private')
  await page.getByRole('button').click()
  await page.waitForURL(`${origin}/`)
  await page.goBack()
  t.not(await page.textContent('h1'), 'Private')
  t.equal(new URL(page.url()).pathname, '/oauth2')
})
