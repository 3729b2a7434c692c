import t from '../support/tap.js'
import { scriptedClient } from '../support/two-step.js'

t.test('under nonce: false, a provider may put in a nonce of its own', async t => {
  const { op, signIn } = await scriptedClient(t, { provider: { nonce: false, pkce: false } })
  t.equal((await signIn()).claims.sub, 'user-1')
  op.claims.nonce = 'made-up'
  t.equal((await signIn()).claims.sub, 'user-1')
})

t.test('an unverified ID token gives no claims, and does not finish a code alone', async t => {
  const { op, client, signIn } = await scriptedClient(t, {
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
    t.hasStrict(await logIn('read'), { id_token, claims: undefined })
  }
  await t.rejects(signIn({ scope: 'read' }), {
    code: 'OAUTH2_PROVIDER_ERROR',
    message: /no access_token/
  })
  const exchanged = await client.grant('op', 'token_exchange', { subject_token: 'any' })
  t.equal(exchanged.id_token, id_token, 'a grant that is no login may be after just that')
})
