import * as oidc from 'openid-client'
import { buildClient } from '../../support/app.js'
import { onTheWire, soundAnswer } from './answer.js'
import { SECRET } from './keys.js'
import { CLIENT_ID, ISSUER, REDIRECT_URI } from './setups.js'

/** A provider that gives the token response in `current.wire` to whoever asks. */
function fetchOf({ metadata, keys }, current) {
  return async url => {
    if (url === metadata.jwks_uri) return Response.json({ keys })
    if (url !== metadata.token_endpoint) return Response.json(metadata)
    const { body, status, headers } = current.wire
    return new Response(body, { status, headers })
  }
}

function newJudge(metadata, options, fetch) {
  const config = new oidc.Configuration(metadata, CLIENT_ID, {
    client_secret: SECRET,
    // Where the app sets none, both keep their own default.
    [oidc.clockTolerance]: options.clock_tolerance
  })
  config[oidc.customFetch] = fetch
  config.timeout = 0
  oidc.enableNonRepudiationChecks(config)
  return config
}

/**
 * Our client and openid-client, set up alike. The result starts a login or a refresh. Its
 * `ours(wire)` and `theirs(wire, metadata?)` finish that, and resolve to `{ tokens }` or `{ error }`.
 */
export async function partiesOf(t, setup) {
  const current = {}
  const fetch = fetchOf(setup, current)
  const { scope, max_age, options } = setup
  const op = { issuer: ISSUER, key: CLIENT_ID, secret: SECRET, redirect_uri: REDIRECT_URI, scope }
  const client = await buildClient(t, { fetch, providers: { op: { ...op, ...options } } })

  // Each keeps the key set, so one serves all cases with the same metadata.
  const judges = new Map()
  function judge(metadata = setup.metadata) {
    const id = JSON.stringify(metadata)
    if (!judges.has(id)) judges.set(id, newJudge(metadata, options, fetch))
    return judges.get(id)
  }

  const verdictOf = run => (wire, metadata) => {
    current.wire = wire
    return run(wire, metadata).then(
      tokens => ({ tokens }),
      error => ({ error })
    )
  }

  async function startLogin() {
    const { url, login } = await client.begin('op', { max_age })
    // The judge expects what was sent, and not what we remember.
    const { state, nonce } = Object.fromEntries(new URL(url).searchParams)
    const checks = {
      expectedState: state,
      expectedNonce: nonce,
      maxAge: max_age,
      idTokenExpected: scope.includes('openid'),
      pkceCodeVerifier: login.code_verifier
    }
    return {
      answer: soundAnswer(setup, { state, nonce }),
      ours: verdictOf(({ callback }) => client.finish('op', login, callback)),
      theirs: verdictOf(({ callback }, metadata) =>
        oidc.authorizationCodeGrant(judge(metadata), new URL(callback), checks)
      )
    }
  }
  if (setup.grant === 'code') return startLogin

  const first = await startLogin()
  first.answer.members.refresh_token = 'the-first-refresh-token'
  first.answer.claims.jti = 'of-the-login'
  const { tokens: previous, error } = await first.ours(onTheWire(first.answer))
  if (error) throw error
  return async () => ({
    previous,
    answer: soundAnswer(setup, {}),
    ours: verdictOf(() => client.refreshToken('op', previous)),
    theirs: verdictOf((_, metadata) =>
      oidc.refreshTokenGrant(judge(metadata), previous.refresh_token)
    )
  })
}
