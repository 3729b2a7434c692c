import type { Tokens } from '../../types/index.js'
import { LIMITS } from '../util/limits.js'
import type { JsonObject } from '../util/json.js'
import { scopeList } from '../util/scope.js'
import { now } from '../util/time.js'

/** Members that only this package may write. */
const RESERVED = new Set([
  'claims',
  'data',
  'kept',
  'dpop_key',
  'login_host',
  'expires_at',
  '__proto__'
])
const TOKENS = ['access_token', 'refresh_token'] as const
/** What could not travel in a header. */
const UNPRINTABLE = /[^ -~]/

/**
 * A token response as providers really send it, made into `Tokens`; or, as a string, what is wrong
 * with it.
 */
export function readTokenResponse(
  body: JsonObject,
  access_token_optional = false
): Tokens | string {
  const members = Object.entries(body).filter(
    ([name, value]) => value !== null && value !== '' && !RESERVED.has(name)
  )
  const tokens = Object.fromEntries(members)
  // An ID token is judged where it is verified: under plain OAuth 2 it must fail nothing.
  if (typeof tokens.id_token !== 'string') delete tokens.id_token
  const problem = tokenProblem(tokens) ?? missingTokenProblem(tokens, access_token_optional)
  if (problem !== undefined) return problem

  const type = typeof tokens.token_type === 'string' ? tokens.token_type.toLowerCase() : undefined
  tokens.token_type = type === 'dpop' || type === 'n_a' ? type : 'bearer'

  if (tokens.scope !== undefined) {
    const names = [tokens.scope].flat()
    if (!names.every(name => typeof name === 'string')) return 'has an invalid scope'
    tokens.scope = scopeList(names).join(' ')
  }

  const time = Math.floor(now())
  const lifetime =
    tokens.expires_in === undefined ? until(body.expires_at, time) : seconds(tokens.expires_in)
  if (lifetime === undefined) delete tokens.expires_in
  else Object.assign(tokens, { expires_in: lifetime, expires_at: time + lifetime })
  return tokens as Tokens
}

function tokenProblem(tokens: JsonObject): string | undefined {
  for (const name of TOKENS) {
    const token = tokens[name]
    if (token === undefined) continue
    if (typeof token !== 'string' || UNPRINTABLE.test(token)) return `has an invalid ${name}`
    if (token.length > LIMITS.token) {
      return `has a token longer than the limit of ${LIMITS.token} bytes (${name})`
    }
  }
  return undefined
}

function missingTokenProblem(tokens: JsonObject, isOptional: boolean): string | undefined {
  if (tokens.access_token !== undefined) return undefined
  if (tokens.id_token === undefined) return 'has no access_token'
  if (isOptional) return undefined
  return 'has no access_token, only an ID token (option "access_token_optional")'
}

/** Zero and less mean "never" or "unknown" to the providers that send them. */
export function seconds(value: unknown): number | undefined {
  const number =
    typeof value === 'string' || typeof value === 'number' ? Math.ceil(Number(value)) : NaN
  return number > 0 && number < 2 ** 40 ? number : undefined
}

/** An `expires_in` that may be zero, as in the answers of the device and PAR endpoints. */
export function lifetimeOf(expires_in: unknown): number | undefined {
  const number = typeof expires_in === 'string' ? parseFloat(expires_in) : expires_in
  return typeof number === 'number' && number >= 0 && number < Infinity ? number : undefined
}

function until(expires_at: unknown, time: number): number | undefined {
  return seconds((seconds(expires_at) ?? 0) - time)
}
