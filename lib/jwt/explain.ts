import type { errors as JoseErrors, JWTVerifyOptions } from 'jose'
import { loadJose } from '../util/jose.js'
import { tooDeep } from '../util/json.js'
import { quote } from '../util/text.js'
import { now } from '../util/time.js'
import { headerOf, isEncrypted } from './peek.js'
import { futureTime } from './times.js'

export class NoClientSecret extends Error {}

/** Why a token failed, to complete "the token …". `option` is the one that sets the algorithms. */
export async function explain(
  error: unknown,
  token: string,
  { algorithms, audience }: JWTVerifyOptions,
  option?: string
): Promise<string> {
  const { errors } = await loadJose()
  const { alg, enc, kid } = headerOf(token)
  if (isEncrypted(token)) {
    return `is encrypted (${quote(alg)}, ${quote(enc)}); turn its encryption off for this client at the provider`
  }
  if (error instanceof errors.JWTExpired) {
    const { exp = 0 } = error.payload
    return `has expired ("exp" is ${exp}, ${Math.round(now() - exp)} s ago)`
  }
  if (error instanceof errors.JWTClaimValidationFailed) return explainClaim(error, audience)
  if (error instanceof errors.JOSEAlgNotAllowed) {
    const problem = `uses the algorithm ${quote(alg)}, not one of ${algorithms?.join(', ')}`
    return option === undefined ? problem : `${problem} (option "${option}")`
  }
  if (error instanceof NoClientSecret) {
    return 'can only be verified with the client\'s "secret", which is not set'
  }
  if (error instanceof errors.JWKSNoMatchingKey) {
    return `is signed with a key that the provider does not publish at "jwks_url" (id ${quote(kid)}, algorithm ${quote(alg)})`
  }
  if (error instanceof errors.JWSSignatureVerificationFailed) return 'has a wrong signature'
  if (error instanceof TypeError && error.message.includes('modulusLength')) {
    return 'is signed with an RSA key of fewer than 2048 bits'
  }
  return 'is not a signed JWT that can be verified'
}

function explainClaim(
  { claim, reason, payload }: JoseErrors.JWTClaimValidationFailed,
  audience: JWTVerifyOptions['audience']
): string {
  if (reason === 'missing') return `has no "${claim}" claim`
  const found = tooDeep(payload[claim]) ? 'a nested value' : quote(payload[claim])
  if (claim === 'aud') return `is for the audience ${found}, not ${quote(audience)}`
  if (claim === 'nbf' && reason === 'check_failed') {
    return `is not valid yet: ${futureTime(claim, payload.nbf!)}`
  }
  return `has an invalid "${claim}" claim (${found})`
}
