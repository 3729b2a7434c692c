import type { Claims } from '../../types/index.js'
import { ASYMMETRIC } from '../config/schema.js'
import { isSymmetric } from '../config/settings.js'
import type { Provider } from '../registry/provider.js'
import { hasCode, type OAuth2Error } from '../util/errors.js'
import { listOf } from '../util/json.js'
import { LIMITS } from '../util/limits.js'
import { quote } from '../util/text.js'
import { bindingProblem } from './binding.js'
import { peekJwt } from './peek.js'
import {
  callsItselfAccessToken,
  clientOf,
  declaredKindProblem,
  isTypedAsAccessToken,
  looksLikeIdToken
} from './token-kind.js'
import { invalidToken } from './invalid-token.js'
import { verifyJwt } from './verify.js'

const WHAT = 'the access token'
// No HS256: whoever has the client secret could make such a token.
const JWT_RULES = { what: WHAT, algorithms: ASYMMETRIC, required: ['exp'] }
const ASK_INSTEAD = 'to ask the provider about it, set introspect: true on requireBearer'

/** Whom a token must be for. At least one of the two lists has an entry. */
export interface Recipients {
  audiences: readonly string[]
  clients: readonly string[]
}

export function invalidAccessToken(provider: Provider, problem: string): OAuth2Error {
  return invalidToken(provider, WHAT, problem)
}

/** Checks a JWT access token: its signature, issuer and times, whom it is for, and its kind. */
export async function verifyAccessToken(
  provider: Provider,
  token: string,
  recipients: Recipients
): Promise<Claims> {
  const { claims, header } = await verifyJwt(provider, token, JWT_RULES).catch((error: unknown) => {
    const problem = hasCode(error, 'OAUTH2_INVALID_TOKEN') ? whyUnverifiable(token) : undefined
    throw problem === undefined ? error : invalidAccessToken(provider, problem)
  })
  const problem =
    audienceProblem(claims, recipients) ??
    clientProblem(clientOf(claims), recipients) ??
    bindingProblem(claims) ??
    declaredKindProblem(claims, header.typ) ??
    idTokenProblem(claims, header.typ, [provider.settings.key, ...recipients.clients])
  if (problem !== undefined) throw invalidAccessToken(provider, problem)
  return claims
}

/** Only spaces separate scopes here: "report:a,admin" is one scope, and must not grant "admin". */
export function scopeOf({ scope, scp }: Claims): string {
  const lists = listOf(scope ?? scp).filter(name => typeof name === 'string')
  const names = lists.join(' ').split(' ')
  return names.filter(Boolean).join(' ')
}

/**
 * A token that names an audience is always judged by it, so that allowing a `client_id` does not
 * admit that client's tokens for other APIs.
 */
export function audienceProblem(claims: Claims, recipients: Recipients): string | undefined {
  const { audiences, clients } = recipients
  const byClientAlone = audiences.length === 0
  const named = listOf(claims.aud)
  if (named.length === 0) {
    return byClientAlone ? undefined : missingAudienceProblem(claims, audiences)
  }

  const accepted = byClientAlone ? clients : audiences
  if (named.some(name => accepted.includes(name))) return undefined
  // Some providers repeat the scope there, which names no API.
  if (byClientAlone && claims.aud === claims.scope) return undefined
  return (
    `is for the audience ${quote(claims.aud)}, not ${quote(accepted)}; ` +
    'if that means this API, add it to "audience"'
  )
}

/** An access token that names no audience counts as being for its own client. */
function missingAudienceProblem(claims: Claims, audiences: readonly string[]): string | undefined {
  const isForOwnClient = audiences.includes(claims.client_id as string)
  if (isForOwnClient && callsItselfAccessToken(claims)) return undefined
  return (
    `names no audience, and was issued to the client ${quote(clientOf(claims))}; ` +
    `have the provider issue it for ${quote(audiences)}, or set "client_id" in place of "audience"`
  )
}

export function clientProblem(
  client: string | undefined,
  { clients }: Recipients
): string | undefined {
  if (clients.length === 0) return undefined
  if (client !== undefined && clients.includes(client)) return undefined
  return `was issued to the client ${quote(client)}, not ${quote(clients)} (option "client_id")`
}

function idTokenProblem(claims: Claims, typ: unknown, clients: string[]): string | undefined {
  if (isTypedAsAccessToken(typ) || !looksLikeIdToken(claims, clients)) return undefined
  return (
    'is an ID token, judging by its claims; ' +
    `send the access token, or, if this is one, ${ASK_INSTEAD}`
  )
}

/** Some providers issue tokens that only they can judge. */
function whyUnverifiable(token: string): string | undefined {
  if (!token.includes('.') && token.length <= LIMITS.token) {
    return 'is not a signed JWT, and the provider has no "introspection_url" to ask'
  }
  const unverified = peekJwt(token)
  if (unverified === undefined) return undefined
  const { header, claims } = unverified
  if (typeof header.alg === 'string' && isSymmetric(header.alg)) {
    return `uses the algorithm ${quote(header.alg)}, which has no public key; ${ASK_INSTEAD}`
  }
  if (claims.iss === undefined) return `names no issuer ("iss"); ${ASK_INSTEAD}`
  if (claims.exp === undefined) return `has no "exp" claim; ${ASK_INSTEAD}`
  return undefined
}
