import type { Tokens } from '../../types/index.js'
import { speaksOpenId } from '../config/settings.js'
import { verifyIdToken, type IdTokenExpectations } from '../jwt/id-token.js'
import { invalidToken } from '../jwt/invalid-token.js'
import { peekJwt } from '../jwt/peek.js'
import type { Provider } from '../registry/provider.js'
import { OAuth2Error } from '../util/errors.js'

/** What a grant demands of the ID token in its answer. */
export interface IdTokenRules extends IdTokenExpectations {
  /** With `always`, a missing one fails the grant. With `never`, it stays and gives no claims. */
  verify: 'always' | 'if-present' | 'never'
  /**
   * Set for a code that neither a nonce nor PKCE ties to this login. An ID token that has a nonce
   * then comes from another login's code, and is refused with this text.
   */
  stray_nonce_problem?: string
  /** The grant signs no user in, so it need not say who its tokens are for. */
  is_not_login?: boolean
  /** An unverified ID token with no access token beside it fails the grant. */
  needs_usable_token?: boolean
}

/**
 * Judges the ID token of any grant, and puts its verified claims into `tokens`. Verifying it also
 * checks its tenant.
 */
export async function checkIdToken(
  provider: Provider,
  tokens: Tokens,
  { verify, stray_nonce_problem, is_not_login, needs_usable_token, ...expected }: IdTokenRules
): Promise<void> {
  if (verify === 'always' || (verify === 'if-present' && tokens.id_token !== undefined)) {
    tokens.claims = await verifyIdToken(provider, tokens.id_token, expected)
  }
  const isUnverifiedLogin = tokens.claims === undefined && !is_not_login
  if (needs_usable_token && (tokens.claims ?? tokens.access_token) === undefined) {
    const details = { provider: provider.name }
    throw new OAuth2Error(
      'OAUTH2_PROVIDER_ERROR',
      'the token response has no access_token.',
      details
    )
  }
  if (stray_nonce_problem !== undefined && hasNonce(provider, tokens)) {
    throw invalidToken(provider, 'the ID token', stray_nonce_problem)
  }
  // Only a verified ID token tells the tenant.
  if (isUnverifiedLogin && provider.settings.allowed_tenants !== undefined) {
    const problem =
      'is missing or was not verified, and "allowed_tenants" needs one; check "openid" and "scope"'
    throw invalidToken(provider, 'the ID token', problem)
  }
}

/** An unverified nonce counts too, since it can only lead to a refusal. */
function hasNonce({ settings }: Provider, { id_token, claims }: Tokens): boolean {
  if (id_token === undefined || !speaksOpenId(settings)) return false
  return (claims ?? peekJwt(id_token)?.claims)?.nonce !== undefined
}
