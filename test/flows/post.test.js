import { decodeJwt } from 'jose'
import t from '../support/tap.js'
import { providerAndClient, resourceServer } from '../support/token-server.js'

const PROVIDER_ERROR = { name: 'OAuth2Error', code: 'OAUTH2_PROVIDER_ERROR' }
const naming = member => ({ ...PROVIDER_ERROR, message: new RegExp(`"${member}"`) })
const WANTS_NONCE = { status: 400, body: { error: 'use_dpop_nonce' } }

t.test('an introspection must say true or false', async t => {
  const { op, oauth2 } = await providerAndClient(t)
  for (const active of [undefined, null, 'true', 'false', 1, {}]) {
    op.on['/introspect'] = () => ({ body: { active, sub: 'user-1' } })
    await t.rejects(oauth2.introspect('corp', 'token'), naming('active'))
  }
  op.on['/introspect'] = () => ({ body: { active: false } })
  t.strictSame(await oauth2.introspect('corp', 'token'), { active: false })
})

t.test('a device authorization needs its codes, its address and its lifetime', async t => {
  const { op, again } = await providerAndClient(t)
  const oauth2 = await again({ device_authorization_url: `${op.issuer}/device` })
  const usual = { device_code: 'd', user_code: 'u', verification_uri: op.issuer, expires_in: 60 }
  const on_code = () => {
    throw new Error('the code was shown')
  }
  for (const [member, ...values] of [
    ['device_code', undefined, '', 1],
    ['user_code', undefined, '', 1],
    ['verification_uri', undefined, '', {}],
    ['verification_uri_complete', 1],
    ['expires_in', undefined, -1, 'soon']
  ]) {
    for (const value of values) {
      op.on['/device'] = () => ({ body: { ...usual, [member]: value } })
      await t.rejects(oauth2.deviceLogin('corp', { on_code }), naming(member))
    }
  }
})

t.test('a pushed request needs its request_uri and its lifetime', async t => {
  const { op, again } = await providerAndClient(t)
  const oauth2 = await again({ par: true, par_url: `${op.issuer}/par` })
  function begin(changes) {
    op.on['/par'] = () => ({ body: { request_uri: 'urn:one', expires_in: '60', ...changes } })
    return oauth2.begin('corp', { redirect_uri: 'http://127.0.0.1/callback' })
  }
  const query = `request_uri=urn%3Aone&client_id=${op.options.key}`
  t.equal((await begin()).url, `${op.issuer}/authorize?${query}`)
  for (const request_uri of [undefined, '', 1]) {
    await t.rejects(begin({ request_uri }), naming('request_uri'))
  }
  for (const expires_in of [undefined, -1, 'soon']) {
    await t.rejects(begin({ expires_in }), naming('expires_in'))
  }
})

t.test('a demand for a DPoP nonce is met once, and only with DPoP', async t => {
  const { op, oauth2, again } = await providerAndClient(t)
  op.on['/token'] = () => ({ ...WANTS_NONCE, headers: { 'dpop-nonce': `n-${op.calls.length}` } })
  const refused = { ...PROVIDER_ERROR, error: 'use_dpop_nonce' }
  await t.rejects(oauth2.grant('corp', 'client_credentials'), refused)
  t.equal(op.callsTo('/token').length, 1)

  const bound = await again({ dpop: true })
  op.calls.length = 0
  await t.rejects(bound.grant('corp', 'client_credentials'), refused)
  const proofs = op.calls.map(({ headers }) => decodeJwt(headers.dpop))
  t.strictSame(
    proofs.map(({ nonce, ath, htm, htu }) => ({ nonce, ath, htm, htu })),
    [undefined, 'n-1'].map(nonce => ({
      nonce,
      ath: undefined,
      htm: 'POST',
      htu: `${op.issuer}/token`
    }))
  )
})

t.test("an API's nonce is sent only to it, and only its DPoP challenge repeats a call", async t => {
  const { op, oauth2 } = await providerAndClient(t, { provider: { dpop: true } })
  op.tokens.token_type = 'DPoP'
  const source = oauth2.tokenSource('corp', { grant: 'client_credentials' })
  for (const [status, challenge, calls] of [
    [400, 'Bearer error="invalid_token", DPoP algs="ES256", error="use_dpop_nonce"', 2],
    [400, 'DPoP algs="ES256", Bearer error="use_dpop_nonce"', 1],
    [400, 'DPoP error_description="not error=use_dpop_nonce"', 1],
    [200, 'DPoP error="use_dpop_nonce"', 1]
  ]) {
    const headers = { 'www-authenticate': challenge, 'dpop-nonce': 'n' }
    const api = await resourceServer(t, () => ({ status, headers }))
    await source.fetch(api.origin, { method: 'POST' })
    const nonces = api.calls.map(call => decodeJwt(call.headers.dpop).nonce)
    t.strictSame(nonces, [undefined, 'n'].slice(0, calls), challenge)
  }
})

t.test('a foreign error is passed on as ours, without the client secret', async t => {
  const { op, again } = await providerAndClient(t)
  const oauth2 = await again({
    hooks: {
      response(response) {
        Object.defineProperty(response.body, 'error', {
          get() {
            throw new Error(`no ${op.options.secret}`)
          }
        })
      }
    }
  })
  await t.rejects(oauth2.grant('corp', 'client_credentials'), {
    ...PROVIDER_ERROR,
    message: /the token request failed: no \[redacted\]/
  })
})
