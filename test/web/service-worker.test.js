import { launchChromium, needsChromium } from '../support/chromium.js'
import { serve } from '../support/net.js'
import { scriptedSite } from '../support/signed-in.js'
import t from '../support/tap.js'

const WORKER = `addEventListener('fetch', event => {
  event.respondWith(fetch(event.request, { signal: AbortSignal.timeout(20000) }))
})`

t.test('behind a service worker that passes requests on with options', needsChromium, async t => {
  const modes = []
  function setUp(app) {
    app.get('/worker.js', (_request, reply) => reply.type('text/javascript').send(WORKER))
    app.get('/other', { onRequest: app.oauth2.requireLogin('other') }, async () => 'other')
    const onRequest = [
      async request => void modes.push(request.headers['sec-fetch-mode']),
      app.oauth2.requireLogin('corp')
    ]
    app.get('/corp', { onRequest }, async () => 'corp')
  }
  const { origin } = await scriptedSite(t, { providers: { corp: {}, other: {} } }, { setUp })
  const page = await (await launchChromium(t)).newPage()
  await page.goto(origin)
  await page.evaluate(`navigator.serviceWorker.register('/worker.js')
    .then(() => navigator.serviceWorker.ready).then(() => {})`)
  await page.reload()

  const script = `fetch('/corp', { mode: 'same-origin', headers: { accept: 'text/html' } })`
  t.equal(await page.evaluate(`${script}.then(response => response.status)`), 401)
  await page.goto(`${origin}/corp`)
  t.equal(await page.textContent('body'), 'corp', 'a navigation signs in')
  t.equal(modes[1], 'same-origin', 'though it came through the worker')

  const link = `<a href="${origin}/other">Go</a>`
  const send = (_request, response) => response.setHeader('content-type', 'text/html').end(link)
  await page.goto((await serve(t, send, { host: 'localhost' })).origin)
  await page.getByRole('link').click()
  await page.waitForURL(`${origin}/other`)
  t.match(await page.textContent('body'), 'You are already signed in', "another site's link asks")
  await page.getByRole('link', { name: 'Continue' }).click()
  await page.getByText('other', { exact: true }).waitFor()
})
