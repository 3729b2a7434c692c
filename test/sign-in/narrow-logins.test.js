import { saas } from '../support/saas.js'
import t from '../support/tap.js'

/** Ann has a connection with the scope `calendar`, which a plain login lacks. */
async function withWideConnection(t, tokens = {}) {
  const site = await saas(t, {
    routes: { await_revocation: true },
    providers: { corp: { keep_tokens: true } }
  })
  site.op.tokens = tokens
  const browser = site.visitor()
  await browser.go(await site.approved(browser, 'corp', { scope: 'calendar' }, 'ann'))
  const scope = async () => (await site.app.oauth2.tokenSource('corp', { user: 1 }).token()).scope
  return { site, scope }
}

const refuse = (op, path, isMeant, answer) => {
  op.on[path] = (call, usual) => (isMeant(call) ? answer : usual())
}
const isRefresh = ({ params }) => params.has('refresh_token')

t.test('a logout revokes nothing while its account has a connection', async t => {
  const { site, scope } = await withWideConnection(t)
  await (await site.signedIn('ann')).logout()
  t.strictSame(site.op.callsTo('/revoke'), [])
  t.equal(await scope(), 'openid calendar')

  const browser = await site.signedIn('ann')
  await site.app.oauth2.disconnect('corp', { user: 1 })
  await browser.logout()
  t.equal(site.op.callsTo('/revoke').length, 2, "the connection's token, and then the login's")
})

t.test('a narrower login replaces a connection whose refresh token is dead', async t => {
  const { site, scope } = await withWideConnection(t)
  refuse(site.op, '/token', isRefresh, { status: 400, body: { error: 'invalid_grant' } })
  await site.signedIn('ann')
  t.equal(await scope(), 'openid')
})

t.test('and one with no refresh token, whose access token is refused', async t => {
  const { site, scope } = await withWideConnection(t, {
    access_token: 'old',
    refresh_token: undefined
  })
  site.op.tokens = { refresh_token: undefined }
  await site.signedIn('ann')
  t.equal(await scope(), 'openid calendar', 'not while it works')
  const isOld = ({ headers }) => headers.authorization === 'Bearer old'
  refuse(site.op, '/userinfo', isOld, { status: 401, body: { error: 'invalid_token' } })
  await site.signedIn('ann')
  t.equal(await scope(), 'openid')
})

t.test('an outage narrows no connection, and fails no login', async t => {
  const { site, scope } = await withWideConnection(t)
  refuse(site.op, '/token', isRefresh, { status: 503, body: {} })
  t.equal(await (await site.signedIn('ann')).who(), 'ann')
  t.equal(await scope(), 'openid calendar')
})
