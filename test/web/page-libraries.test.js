import { readFileSync } from 'node:fs'
import formbody from '@fastify/formbody'
import helmet from '@fastify/helmet'
import { launchChromium, needsChromium } from '../support/chromium.js'
import { scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const LIBRARIES = {
  'htmx 2': { file: 'htmx2/dist/htmx.js', body: 'hx-boost="true"' },
  'htmx 4': { file: 'htmx.org/dist/htmx.js', body: 'hx-boost:inherited="true"' },
  Turbo: { file: '@hotwired/turbo/dist/turbo.es2017-umd.js', body: '' }
}
const INERTIA = { 'x-inertia': 'true', 'x-requested-with': 'XMLHttpRequest', accept: 'text/html' }
const form = (action, label) =>
  `<form method="post" action="${action}"><button>${label}</button></form>`

/** `scripted` lists the paths that a library asked for. */
async function siteWith(t, { file, body } = {}) {
  const scripted = []
  async function before(app) {
    await app.register(formbody)
    await app.register(helmet)
    app.addHook('onRequest', async ({ headers, url }) => {
      if (headers['hx-request'] || headers['x-turbo-request-id']) scripted.push(url)
    })
  }
  function setUp(app) {
    app.get('/library.js', (_request, reply) =>
      reply
        .type('text/javascript')
        .send(readFileSync(new URL(`../../node_modules/${file}`, import.meta.url)))
    )
    app.get('/app', (_request, reply) =>
      reply.type('text/html').send(`<!doctype html><script src="/library.js"></script>
<body ${body}>${reply.oauth2.connectButton('corp', { label: 'Button' })}
<a href="/me?tab=2">Guarded</a> <a href="/admin">Admin</a> <a href="/oauth2">Choose</a>
${form('/start', 'Start')}${form('/oauth2/logout', 'Log out')}${form('/leave', 'Leave')}`)
    )
    app.get('/admin', { onRequest: app.oauth2.requireLogin({ roles: 'admin' }) }, async () => 'in')
    app.post('/start', (_request, reply) => reply.oauth2.startLogin('corp'))
    app.post('/leave', async (_request, reply) => reply.redirect(await reply.oauth2.logout(), 303))
  }
  const options = { routes: { pages: {} }, resolve_user: () => ({ id: 1, roles: [] }) }
  return { ...(await scriptedSite(t, options, { before, setUp })), scripted }
}

t.test('htmx and Turbo in Chromium', needsChromium, async t => {
  const browser = await launchChromium(t)
  for (const [name, library] of Object.entries(LIBRARIES)) {
    await t.test(name, async t => {
      const { origin, op, scripted } = await siteWith(t, library)
      const page = await browser.newPage()
      t.teardown(() => page.close())
      page.setDefaultTimeout(20_000)
      const who = async () => (await (await page.request.get(`${origin}/who`)).json()).id
      const arrive = text => page.getByText(text).first().waitFor()
      async function click(label, path, text) {
        await page.goto(`${origin}/app`)
        scripted.length = 0
        await page.getByText(label).click()
        await arrive(text)
        t.ok(scripted.includes(path), `${name} took "${label}" over`)
      }

      await click('Button', '/oauth2/corp', /^home$/)
      t.equal(await who(), 'user-1')
      await click('Log out', '/oauth2/logout', /^home$/)
      t.same([await who(), op.callsTo('/logout').length], [null, 1])
      await click('Start', '/start', /^home$/)
      t.equal(await who(), 'user-1')
      await click('Leave', '/leave', /^home$/)
      t.same([await who(), op.callsTo('/logout').length], [null, 2])

      await click('Choose', '/oauth2', 'Choose how to continue.')
      t.equal(await page.evaluate('typeof htmx + typeof Turbo'), 'undefinedundefined')
      await page.getByRole('link').click()
      await arrive(/^home$/)
      await click('Admin', '/admin', 'You cannot open this page')
      await page.getByRole('button', { name: 'Sign out' }).click()
      await arrive(/^home$/)
      t.equal(await who(), null)

      await click('Guarded', '/me?tab=2', 'user-1')
      t.equal(page.url(), `${origin}/me?tab=2`)
      t.same(new Set(op.calls.map(call => call.method)), new Set(['GET', 'POST']), 'no preflight')
    })
  }
})

t.test('Inertia is told where to go by a 409', async t => {
  const { origin, op, visitor } = await siteWith(t)
  const browser = visitor()
  async function target(url, form) {
    const { status, headers, location } = await browser.send(url, { form, headers: INERTIA })
    t.same([status, location, headers['cache-control']], [409, undefined, 'no-store'], url)
    return headers['x-inertia-location']
  }
  for (const url of ['/me?tab=2', '/oauth2', '/oauth2/corp']) t.equal(await target(url), url)
  t.equal(browser.jar(origin).size, 0, 'a link, which may be a prefetch, starts no login')
  await browser.go(await target('/start', {}))
  t.equal(await browser.who(), 'user-1')
  t.match(await target('/oauth2/logout', {}), `${op.issuer}/logout?`)
})

t.test('a request for a part of a page gets a 401, and starts no login', async t => {
  const { visitor } = await siteWith(t)
  const turbo = { 'x-turbo-request-id': '1', accept: 'text/html' }
  for (const headers of [
    { 'hx-request': 'true', accept: '*/*' },
    { 'hx-request': 'true', accept: 'text/html' },
    { ...turbo, 'turbo-frame': 'inbox' },
    { ...turbo, 'x-requested-with': 'XMLHttpRequest' },
    { ...turbo, accept: 'application/json' }
  ]) {
    const response = await visitor().send('/me', { headers })
    t.same([response.status, response.headers['hx-redirect']], [401, undefined])
    t.same([response.json().code, response.setCookies], ['OAUTH2_LOGIN_REQUIRED', []])
  }
})

t.test('a link is never repeated on another host', async t => {
  const setUp = app => app.get('/*', { onRequest: app.oauth2.requireLogin() }, async () => 'in')
  const { origin, visitor } = await scriptedSite(t, {}, { setUp })
  const { headers } = await visitor().send(`${origin}//other.example/`, { headers: INERTIA })
  t.equal(headers['x-inertia-location'], '/')
})
