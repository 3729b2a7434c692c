import { clock } from '../support/app.js'
import t from '../support/tap.js'
import { loginApp, setCookies, Visitor } from '../support/visitor.js'

t.test('logins finish in either order, each with its own data', async t => {
  const { op, app } = await loginApp(t)
  for (const [kind, options] of Object.entries({
    sealed: id => ({ data: id }),
    'own state': id => ({ state: id, data: id }),
    'the largest data': id => ({ data: id.padEnd(2046, '.') })
  })) {
    for (const order of ['ab', 'ba']) {
      for (const second of ['corp', 'other']) {
        const visitor = new Visitor(app)
        const names = { a: 'corp', b: second }
        const urls = {
          a: await visitor.start(options('a')),
          b: await visitor.start(options('b'), second)
        }
        for (const id of order) {
          t.equal(
            (await visitor.finish(op.approve(urls[id]), {}, names[id])).data,
            options(id).data,
            `${kind}, ${order}, ${second}: ${id}`
          )
        }
      }
    }
  }
})

t.test('tabs that start together, with no cookie yet, all finish', async t => {
  const { op, app, visitor } = await loginApp(t)
  const urls = []
  for (let data = 0; data < 10; data++) {
    const tab = new Visitor(app)
    urls.push(await tab.start({ data }))
    for (const pair of tab.cookies) visitor.cookies.set(...pair)
  }
  await visitor.start()
  for (const [data, url] of urls.entries()) {
    t.equal((await visitor.finish(op.approve(url))).data, data)
  }
})

t.test('abandoned logins leave one cookie, and the first still works', async t => {
  const { op, visitor } = await loginApp(t)
  const first = await visitor.start({ data: 'first' })
  for (let data = 0; data < 100; data++) await visitor.start({ data })
  t.match(visitor.cookie, /^oauth2-key\.[\w-]{8}=[\w-]{43}$/)
  t.equal((await visitor.finish(op.approve(first))).data, 'first')
})

t.test('buttons that need cookies of their own can be rendered again and again', async t => {
  const time = clock(t)
  const { op, visitor } = await loginApp(t)
  const buttons = [{ state: 'own' }, { data: 'x'.repeat(600) }]
  const render = () =>
    visitor.call(oauth2 => [...buttons, ...buttons].map(options => oauth2.authUrl('corp', options)))
  const first = await render()
  t.equal(setCookies(first).length, 3, 'one line for each cookie')
  for (let count = 0; count < 20; count++) {
    time.advance(1)
    await render()
  }
  t.equal(visitor.cookies.size, 3)
  for (const url of first.json().slice(0, 2)) {
    t.ok((await visitor.finish(op.approve(url))).access_token)
  }
})

t.test('cookies of their own are capped, and the oldest go first', async t => {
  const { op, app } = await loginApp(t)
  for (const [options, limit] of [
    [id => ({ state: `own-${id}` }), 3500],
    [id => ({ data: String(id).padEnd(2046, '.') }), 6600]
  ]) {
    const visitor = new Visitor(app)
    const urls = []
    for (let id = 0; id < 40; id++) urls.push(await visitor.start(options(id)))
    t.ok(visitor.cookie.length < limit, `${visitor.cookie.length} bytes`)
    t.match(await visitor.finish(op.approve(urls[0])), { code: 'OAUTH2_STATE' })
    for (const url of urls.slice(-2)) t.ok((await visitor.finish(op.approve(url))).access_token)
  }
})

t.test('a page that needs too many cookies fails before it sets them', async t => {
  const { visitor } = await loginApp(t)
  const response = await visitor.call(oauth2 =>
    [1, 2, 3].map(id => oauth2.authUrl('corp', { data: String(id).padEnd(2046, '.') }))
  )
  t.match(response.json(), { code: 'OAUTH2_CONFIG', message: /link to a route that starts them/ })
  t.ok(visitor.cookie.length < 6600)
})

t.test('keys and the list of spent logins are capped', async t => {
  const { op, visitor } = await loginApp(t)
  for (let id = 0; id < 50; id++) {
    visitor.cookies.set(`oauth2-key.${String(id).padStart(8, '0')}`, 'k'.repeat(43))
  }
  for (let count = 0; count < 25; count++) await visitor.finish(op.approve(await visitor.start()))
  t.equal(visitor.cookies.size, 32 + 1)
  t.equal(visitor.cookies.get('oauth2-spent').split('.').length, 20)
  const marks = visitor.cookies.get('oauth2-spent').split('.', 20)
  t.equal(marks.filter(mark => mark.length === 8).length, 19, 'release 1.1 reads these')
  t.equal(marks.at(-1).length, 48)
})

t.test('the cookie is for the whole host, and Secure on https alone', async t => {
  for (const [base_url, expected] of [
    [undefined, /^oauth2-key\.[\w-]{8}=[\w-]{43}; Max-Age=1800; Path=\/; HttpOnly; SameSite=Lax$/],
    [
      'https://app.example/tools/app',
      /^__Host-oauth2-key\.[\w-]{8}=[\w-]{43}; Max-Age=1800; Path=\/; HttpOnly; Secure; SameSite=Lax$/
    ]
  ]) {
    const { visitor } = await loginApp(t, { base_url })
    t.match(setCookies(await visitor.call(oauth2 => oauth2.authUrl('corp'), '/login/corp')), [
      expected
    ])
  }
})

t.test('on https, a cookie that a sibling domain could have planted does not count', async t => {
  const { app, op, visitor } = await loginApp(t, { base_url: 'https://app.example' })
  const callback = op.approve(await visitor.start())
  const victim = new Visitor(app)
  for (const [name, value] of visitor.cookies) {
    victim.cookies.set(name.replace('__Host-', ''), value)
  }
  t.match(await victim.finish(callback), { code: 'OAUTH2_STATE' })
  t.ok((await visitor.finish(callback)).access_token)
})

t.test('two logins by getToken with the same large data both finish', async t => {
  const { op, visitor } = await loginApp(t)
  const data = { note: 'x'.repeat(300) }
  const start = async () =>
    (await visitor.call(oauth2 => oauth2.getToken('corp', { data }), '/connect')).headers.location
  for (const url of [await start(), await start()]) {
    t.match(await visitor.finish(op.approve(url)), { data })
  }
})

t.test('only an app with partitioned cookies has login cookies and pages for a frame', async t => {
  const framed = { same_site: 'none', partitioned: true }
  for (const [cookie, policy, attributes, ancestors] of [
    [{ same_site: 'strict' }, undefined, 'SameSite=Lax', "'none'"],
    [{ same_site: 'none' }, 'frame-ancestors *', 'SameSite=Lax', "'none'"],
    [framed, undefined, 'Secure; Partitioned; SameSite=None', '*'],
    [
      framed,
      'img-src *;frame-ancestors https://host.example;base-uri *',
      'Secure; Partitioned; SameSite=None',
      'https://host.example'
    ]
  ]) {
    const before = app =>
      app.addHook('onRequest', async (_request, reply) => {
        if (policy) reply.header('content-security-policy', policy)
      })
    const { visitor } = await loginApp(t, { routes: true, session: { cookie } }, { before })
    t.equal(setCookies(await visitor.send('/oauth2/corp'))[0].split('HttpOnly; ')[1], attributes)
    const { headers } = await visitor.send('/oauth2')
    t.equal(headers['content-security-policy'].split('frame-ancestors ')[1], ancestors)
  }
})
