import { isObject, type JsonObject } from '../util/json.js'

/** Such as `token`, `idp_access_token`, `refreshToken` and `https://app.example/tokens`. */
const TOKEN_NAME = /token(?:s|_?secret)?$/i
const ONLY_TOKENS = /^tokens?$/i
const SIGNED_OR_ENCRYPTED = /^(?:Bearer )?eyJ[\w-]+(?:\.[\w-]*){2}(?:(?:\.[\w-]*){2})?$/

/**
 * A copy of claims, or of a profile, that an identity may hold: apps log identities and send them
 * to browsers. A token is known by its member's name or by the form of a JWT, at any depth.
 */
export function withoutTokens<T>(value: T): T {
  if (Array.isArray(value)) return value.filter(item => !isJwt(item)).map(withoutTokens) as T
  if (!isObject(value)) return value
  const copy: Array<[string, unknown]> = []
  for (const [name, member] of Object.entries(value)) {
    if (isToken(name, member)) continue
    copy.push([name, withoutTokens(TOKEN_NAME.test(name) ? withoutText(member) : member)])
  }
  return Object.fromEntries(copy) as T
}

/** False where `withoutTokens` would take nothing out, which spares a guard the copy. */
export function mayHoldToken(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return isJwt(value)
  for (const name in value) {
    if (TOKEN_NAME.test(name) || mayHoldToken((value as JsonObject)[name])) return true
  }
  return false
}

function isToken(name: string, value: unknown): boolean {
  // A flag or a count, such as `has_token` or `max_tokens`, is no credential.
  if (typeof value === 'boolean' || typeof value === 'number') return false
  if (TOKEN_NAME.test(name)) return ONLY_TOKENS.test(name) || !isObject(value)
  // `JWT` holds aggregated claims (OpenID Connect Core, section 5.6.2), which are no credential.
  return name !== 'JWT' && isJwt(value)
}

/** An object such as `idp_tokens` holds tokens as text; one such as `design-tokens` holds roles. */
function withoutText(value: unknown): unknown {
  if (!isObject(value)) return value
  const members = Object.entries(value)
  return Object.fromEntries(members.filter(([, member]) => typeof member !== 'string'))
}

function isJwt(value: unknown): boolean {
  return typeof value === 'string' && SIGNED_OR_ENCRYPTED.test(value)
}
