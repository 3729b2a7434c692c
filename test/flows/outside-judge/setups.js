import { jwkOf } from './keys.js'

export const ISSUER = 'https://op.example'
export const CLIENT_ID = 'our-client'
export const REDIRECT_URI = 'https://app.example/callback'
/** The test stops the clock here, so that a time can be one second off its limit. */
export const NOW = 1_800_000_000
export const MAX_AGE = 600

const METADATA = {
  issuer: ISSUER,
  authorization_endpoint: `${ISSUER}/authorize`,
  token_endpoint: `${ISSUER}/token`,
  jwks_uri: `${ISSUER}/keys`,
  authorization_response_iss_parameter_supported: true,
  id_token_signing_alg_values_supported: ['RS256', 'PS256', 'ES256', 'EdDSA']
}
const KEYS = [
  jwkOf('rsa'),
  jwkOf('second', { alg: 'RS256' }),
  jwkOf('short'),
  jwkOf('ec'),
  jwkOf('ed'),
  jwkOf('stranger', { kid: 'for-encryption', use: 'enc' })
]

const setup = ({ metadata, ...rest }) => ({
  grant: 'code',
  scope: 'openid read',
  keys: KEYS,
  options: {},
  metadata: { ...METADATA, ...metadata },
  ...rest
})

/**
 * What the provider publishes and what the app asks for. Each variation whose name matches
 * `bearsOn` is also tried there by itself.
 */
export const SETUPS = {
  'a login': setup({ bearsOn: /./ }),
  'a refresh': setup({
    grant: 'refresh',
    bearsOn: /^(status|body|id_token|signed|claim (iss|sub|aud|exp))|_token/
  }),
  'a login with max_age': setup({ max_age: MAX_AGE, bearsOn: /auth_time/ }),
  'a login without the scope openid': setup({ scope: 'read', bearsOn: /access_token|id_token/ }),
  'no iss is promised': setup({
    metadata: { authorization_response_iss_parameter_supported: undefined },
    bearsOn: /^callback iss/
  }),
  'no algorithm is listed': setup({
    metadata: { id_token_signing_alg_values_supported: undefined },
    bearsOn: /^signed|^header alg/
  }),
  'HS256 and none are listed': setup({
    metadata: { id_token_signing_alg_values_supported: ['RS256', 'HS256', 'none'] },
    bearsOn: /^signed|^header alg/
  }),
  'the only key has no id': setup({
    keys: [jwkOf('rsa', { kid: undefined })],
    bearsOn: /^signed|^header kid/
  }),
  'clock_tolerance is 0': setup({
    options: { clock_tolerance: 0 },
    max_age: MAX_AGE,
    bearsOn: /^claim (exp|nbf|auth_time) = \d/
  }),
  'an audience is trusted': setup({
    options: { trusted_audiences: ['trusted'] },
    bearsOn: /aud|azp/
  }),
  'nonce is off': setup({ options: { nonce: false }, bearsOn: /nonce/ }),
  'nonce and PKCE are off': setup({ options: { nonce: false, pkce: false }, bearsOn: /nonce/ })
}
