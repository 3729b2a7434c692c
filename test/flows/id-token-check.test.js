import t from '../support/tap.js'
import { scriptedClient } from '../support/two-step.js'

t.test('with neither a nonce nor PKCE, an ID token with a nonce is refused', async t => {
  const { op, signIn } = await scriptedClient(t, { provider: { nonce: false, pkce: false } })
  t.equal((await signIn()).claims.sub, 'user-1')
  op.claims.nonce = 'of-another-login'
  await t.rejects(signIn(), { code: 'OAUTH2_INVALID_TOKEN', message: /nonce of another login/ })
})

t.test('no login ends in an unverified ID token alone', async t => {
  const { op, client } = await scriptedClient(t, {
    provider: op => ({
      access_token_optional: true,
      device_authorization_url: `${op.issuer}/device`
    })
  })
  const id_token = await op.sign({})
  op.on['/token'] = () => ({ body: { id_token } })
  const shown = { user_code: 'u', verification_uri: op.issuer }
  op.on['/device'] = () => ({
    body: { ...shown, device_code: 'd', expires_in: 60, interval: 0.01 }
  })
  const logins = [
    scope => client.deviceLogin('op', { scope, on_code() {} }),
    scope => client.grant('op', 'password', { scope, username: 'ann', password: 'pw' })
  ]
  for (const logIn of logins) {
    t.equal((await logIn('openid')).claims.sub, 'user-1')
    await t.rejects(logIn('read'), { code: 'OAUTH2_PROVIDER_ERROR', message: /no access_token/ })
  }
  const exchanged = await client.grant('op', 'token_exchange', { subject_token: 'any' })
  t.equal(exchanged.id_token, id_token, 'a grant that is no login may be after just that')
})
