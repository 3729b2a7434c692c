import type { ErrorCode } from '../../types/index.js'
import { withoutUndefined } from './json.js'
import { oneLine } from './text.js'

const STATUS: Record<ErrorCode, number> = {
  OAUTH2_CONFIG: 500,
  OAUTH2_UNKNOWN_PROVIDER: 404,
  OAUTH2_STATE: 400,
  OAUTH2_DENIED: 403,
  OAUTH2_PROVIDER_ERROR: 502,
  OAUTH2_UNAVAILABLE: 503,
  OAUTH2_INVALID_TOKEN: 401,
  OAUTH2_LOGIN_REQUIRED: 401,
  OAUTH2_FORBIDDEN: 403
}

export interface ErrorDetails {
  /** The provider's name, where one is concerned. */
  provider?: string
  /** The provider's own error code. Escape it on a page. */
  error?: string
  /** The provider's own description, on one line. Escape it on a page. */
  error_description?: string
  /** Seconds to wait before trying again, as from the provider's `Retry-After`. */
  retry_after?: number
  /** For a network or store failure, a new `Error` with only the original's message. */
  cause?: unknown
}

/** Fastify sends the message and logs the cause, so neither may hold a secret, code or token. */
export class OAuth2Error extends Error {
  /** Always `OAuth2Error`. */
  override readonly name = 'OAuth2Error'
  /** The kind of failure, to branch on. */
  readonly code: ErrorCode
  /** The HTTP status that Fastify answers with. */
  readonly statusCode: number
  /** The provider's name, where one is concerned. */
  declare readonly provider?: string
  /** The provider's own error code. */
  declare readonly error?: string
  /** The provider's own description, on one line. Escape it on a page. */
  declare readonly error_description?: string
  /** Seconds that the provider asked us to wait. */
  declare readonly retry_after?: number

  constructor(code: ErrorCode, message: string, { cause, ...details }: ErrorDetails = {}) {
    const prefix = details.provider === undefined ? '' : `Provider "${details.provider}": `
    super(prefix + message, cause === undefined ? undefined : { cause })
    const isBadGrant = code === 'OAUTH2_PROVIDER_ERROR' && details.error === 'invalid_grant'
    this.code = code
    this.statusCode = isBadGrant ? 400 : STATUS[code]
    Object.assign(this, withoutUndefined(details))
  }
}

export function configError(message: string, provider?: string): OAuth2Error {
  return new OAuth2Error('OAUTH2_CONFIG', message, { provider })
}

export function loginRequired(provider: string | undefined, problem: string): OAuth2Error {
  return new OAuth2Error('OAUTH2_LOGIN_REQUIRED', problem, { provider })
}

export function hasCode(error: unknown, code: ErrorCode): error is OAuth2Error {
  return error instanceof OAuth2Error && error.code === code
}

/** What our own code must know about a failure, beyond its public `code`. */
export type ErrorLabel =
  /** The server is up, and has no document at that address. */
  | 'no-document'
  /** A refresh gave an ID token about another user, issuer or tenant. */
  | 'another-user'
  /** A refresh was refused in words that may, but need not, mean a dead refresh token. */
  | 'vague-refusal'
  /** Userinfo refused the token or its user, rather than being down or too busy. */
  | 'userinfo-refusal'
  /** A link was refused, since the account is another user's. */
  | 'account-taken'

const LABEL = Symbol('label')

/** The field is not enumerable, so it appears in no JSON and no log. An error has at most one. */
export function withLabel(error: OAuth2Error, label: ErrorLabel): OAuth2Error {
  return Object.defineProperty(error, LABEL, { value: label })
}

export function hasLabel(error: unknown, label: ErrorLabel): boolean {
  return error instanceof OAuth2Error && LABEL in error && error[LABEL] === label
}

/** The `code` of a system error, such as `ECONNRESET`, also where `fetch` has wrapped it. */
export function systemCode(error: unknown): string | undefined {
  const { code, cause } = (error ?? {}) as { code?: unknown; cause?: { code?: unknown } }
  const found = code ?? cause?.code
  return typeof found === 'string' && /^[A-Z][A-Z0-9_]{1,50}$/.test(found) ? found : undefined
}

/** For `catch`: lets a system error of this code pass, and rethrows any other. */
export function except(code: string): (error: unknown) => undefined {
  return error => {
    if (systemCode(error) !== code) throw error
  }
}

/**
 * A foreign error as a `cause`. It may carry a command, or an address with its password, so only
 * the rest of its message is kept.
 */
export function safeCause(error: unknown): Error {
  return new Error(oneLine(messageOf(error).replace(/\/\/[^\s/]*@/g, '//')))
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
