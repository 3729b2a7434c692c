import type { Tokens } from '../../types/index.js'
import { withHost } from '../util/url.js'
import type { Call } from './call.js'
import { dpopSeed, DpopSigner } from './dpop.js'
import { decrypted } from '../jwt/decrypt.js'
import { post } from './post.js'
import { readTokenResponse } from './token-response.js'

export interface TokenRequest {
  grant_type: string
  /** `grant_type` is added to them. */
  params: URLSearchParams
  /** Stands in where the provider names no scope (RFC 6749, section 5.1). */
  scope?: string
  host?: string
  /** Sends no client authentication. */
  anonymous?: boolean
}

/** Every grant goes through here. An ID token in the result is not verified yet. */
export async function requestTokens(
  call: Call,
  { grant_type, params, scope, host, anonymous }: TokenRequest
): Promise<Tokens> {
  const { provider, context } = call
  const { settings } = provider
  const kind = grant_type === 'refresh_token' ? 'refresh' : 'token'
  const refresh_url = kind === 'refresh' ? settings.refresh_url : undefined
  const url = refresh_url ?? provider.endpoint('token_url', 'getting tokens')
  const seed = dpopSeed(provider, context.tokens)
  const dpop = settings.dpop ? new DpopSigner(provider, seed) : undefined

  params.set('grant_type', grant_type)
  const answer = await post(call, { kind, url: withHost(url, host), params, dpop, anonymous })
  const tokens = readTokenResponse(answer.body, settings.access_token_optional)
  if (typeof tokens === 'string') {
    throw call.nonsense(`the token response ${tokens}. A "response" hook can repair it.`)
  }

  if (tokens.id_token !== undefined) {
    const { id_token } = tokens
    // Everything that reads an ID token, and a logout's hint, needs the signed token inside. One
    // that cannot be decrypted stays as it is, and is refused where it is verified.
    tokens.id_token = await decrypted(provider, id_token, 'the ID token').catch(() => id_token)
  }
  if (tokens.scope === undefined && scope) tokens.scope = scope
  if (Object.keys(context.kept).length > 0) tokens.kept = { ...context.kept }
  if (host !== undefined) tokens.login_host = host
  if (seed !== undefined) tokens.dpop_key = seed
  return tokens
}

/** A scope as this provider wants it written. */
export function wireScope({ scope_separator }: { scope_separator: string }, scope: string): string {
  return scope_separator === ' ' ? scope : scope.replaceAll(' ', scope_separator)
}
