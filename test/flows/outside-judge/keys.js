import { constants, createHmac, createPrivateKey, sign } from 'node:crypto'
import { pemKey } from '../../support/keys.js'

/* Signs with node:crypto, since jose refuses to write a faulty token. */

export const SECRET = 'a-client-secret-of-at-least-32-bytes'

const PAIRS = {
  rsa: pemKey('rsa'),
  second: pemKey('rsa'),
  stranger: pemKey('rsa'),
  short: pemKey('rsa', 1024),
  ec: pemKey('P-256'),
  ed: pemKey('ed25519')
}
const PRIVATE = new Map(
  Object.entries(PAIRS).map(([name, { pem }]) => [name, createPrivateKey(pem)])
)

export const jwkOf = (name, more) => ({ ...PAIRS[name].jwk, kid: name, ...more })

const SECRETS = {
  secret: SECRET,
  'another secret': 'another-secret-of-at-least-32-bytes',
  'the empty secret': '',
  'the public key': PAIRS.rsa.publicKey.export({ format: 'pem', type: 'spki' })
}
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 }

const ALGORITHMS = {
  RS256: (data, name) => sign('sha256', data, PRIVATE.get(name)),
  RS512: (data, name) => sign('sha512', data, PRIVATE.get(name)),
  PS256: (data, name) => sign('sha256', data, { key: PRIVATE.get(name), ...PSS }),
  ES256: (data, name) =>
    sign('sha256', data, { key: PRIVATE.get(name), dsaEncoding: 'ieee-p1363' }),
  EdDSA: (data, name) => sign(null, data, PRIVATE.get(name)),
  HS256: (data, name) => createHmac('sha256', SECRETS[name]).update(data).digest(),
  HS512: (data, name) => createHmac('sha512', SECRETS[name]).update(data).digest(),
  none: () => Buffer.alloc(0)
}

export function signature(text, { alg, key }) {
  return ALGORITHMS[alg](Buffer.from(text), key).toString('base64url')
}
