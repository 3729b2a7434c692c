import { isObject, textOf } from '../util/json.js'
import { now } from '../util/time.js'
import { decrypted } from './decrypt.js'
import { futureTime, inSeconds } from './times.js'
import { invalidToken } from './invalid-token.js'
import { verifyJwt, type JwtRules } from './verify.js'
import type { Provider } from '../registry/provider.js'

const EVENT = 'http://schemas.openid.net/event/backchannel-logout'
const WHAT = 'the logout token'
const RULES: JwtRules = { what: WHAT, required: ['iat', 'jti', 'events'], origin: 'logout' }
/** The life of a token with no `exp`, which the specification did not require at first. */
const DEFAULT_LIFE = 600

export interface LogoutToken {
  alg: string
  iss: string
  jti: string
  iat: number
  /** When it stops being accepted. */
  until: number
  sub?: string
  sid?: string
}

/** OpenID Connect Back-Channel Logout, section 2.6. Replays are the caller's to catch. */
export async function verifyLogoutToken(provider: Provider, token: unknown): Promise<LogoutToken> {
  const refuse = (problem: string): never => {
    throw invalidToken(provider, WHAT, problem)
  }
  if (typeof token !== 'string' || token === '') return refuse('is missing')
  if (provider.settings.issuer === undefined) {
    refuse('cannot be checked, as the provider has no "issuer"')
  }
  const signed = await decrypted(provider, token, WHAT)
  const { header, claims } = await verifyJwt(provider, signed, {
    audience: provider.settings.key,
    ...RULES
  })
  const { clock_tolerance } = provider.settings
  const sub = textOf(claims.sub)
  const sid = textOf(claims.sid)
  const iat = claims.iat!
  const until = inSeconds(claims.exp ?? iat + DEFAULT_LIFE) + clock_tolerance

  if (!isObject(claims.events) || !isObject(claims.events[EVENT])) {
    refuse('does not hold the back-channel logout event')
  }
  if (claims.nonce !== undefined) refuse('has a nonce, as only an ID token may')
  if (sub === undefined && sid === undefined) refuse('names neither a user nor a session')
  if (iat > now() + clock_tolerance) refuse(`is not from the present: ${futureTime('iat', iat)}`)
  if (until < now()) {
    refuse(`is not from the present: "iat" is ${iat}, ${Math.round(now() - iat)} s ago`)
  }
  return {
    alg: header.alg,
    iss: claims.iss!,
    jti: textOf(claims.jti) ?? refuse('has an invalid "jti" claim'),
    iat,
    until,
    sub,
    sid
  }
}
