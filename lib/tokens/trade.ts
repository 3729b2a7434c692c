import type { Tokens } from '../../types/index.js'
import { refreshToken } from '../flows/refresh.js'
import type { Provider } from '../registry/provider.js'
import { hasLabel, OAuth2Error } from '../util/errors.js'
import { sleep } from '../util/time.js'
import { works } from './expiry.js'

/** Seconds between a vague refusal and the request that confirms it. */
const SECOND_TRY_AFTER = 0.5

export interface RefreshContext {
  /** Tokens that an API has just refused. */
  rejected?: Tokens
  /** The `host` that the login had. */
  host?: string
}

/**
 * Trades the refresh token, and rejects with `OAUTH2_LOGIN_REQUIRED` where it is dead. After any
 * other failure it may still be good. Call it only under the lock.
 */
export async function tradeRefreshToken(
  provider: Provider,
  tokens: Partial<Tokens>,
  { rejected, host }: RefreshContext
): Promise<Tokens> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await refreshToken(provider, tokens, { host })
    } catch (failure) {
      if (!(failure instanceof OAuth2Error)) throw failure
      if (failure.error === 'invalid_grant') {
        throw loginLost(failure, 'the refresh token was refused')
      }
      if (hasLabel(failure, 'another-user')) {
        throw loginLost(failure, 'the refreshed ID token is about another user, issuer or tenant')
      }
      // A vague refusal counts only once the access token is of no use either, and if it repeats.
      if (!hasLabel(failure, 'vague-refusal') || works(tokens, rejected)) throw failure
      if (attempt > 1) {
        throw loginLost(failure, `the refresh token was refused (${reason(failure)})`)
      }
      await sleep(SECOND_TRY_AFTER)
    }
  }
}

function loginLost(failure: OAuth2Error, problem: string): OAuth2Error {
  const { provider, error, error_description } = failure
  const details = { provider, error, error_description }
  return new OAuth2Error('OAUTH2_LOGIN_REQUIRED', `${problem}; sign in again.`, details)
}

function reason({ error, error_description }: OAuth2Error): string {
  return [error, error_description].filter(Boolean).join(': ') || 'status 400'
}
