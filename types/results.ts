import type { User } from './users.js'

/** The payload of a verified JWT, or an introspection response. */
export interface Claims {
  /** Who issued the token. */
  iss?: string
  /** Whom the token is about. */
  sub?: string
  /** Whom the token is for. */
  aud?: string | string[]
  /** When the token expires, in epoch seconds. */
  exp?: number
  /** When the token was issued, in epoch seconds. */
  iat?: number
  [claim: string]: unknown
}

/** A token response as plain JSON. It survives `JSON.stringify` and still refreshes. */
export interface Tokens {
  /** The token for calls to an API. It is missing only under `access_token_optional`. */
  access_token: string
  /** `bearer`, `dpop`, or `n_a` from a token exchange. */
  token_type: string
  /** The token that gets new tokens. A refresh carries it over where the provider sends none. */
  refresh_token?: string
  /** The signed ID token. It was verified only where `claims` is there too. */
  id_token?: string
  /**
   * The granted scopes, separated by spaces. Where the provider named none, these are the requested
   * ones.
   */
  scope?: string
  /** The access token's lifetime in seconds, when it was issued. */
  expires_in?: number
  /**
   * When the access token expires, in epoch seconds. Where this is unknown, the token counts as
   * valid.
   */
  expires_at?: number
  /** The verified ID token's claims. */
  claims?: Claims
  /** The `data` that the login was started with. */
  data?: unknown
  /** Values of the login that the provider's hooks need again. */
  kept?: Record<string, string>
  /** The `host` that the login had. A session or a saved login refreshes there. */
  login_host?: string
  /**
   * The DPoP key of a client that has no credential to derive one from. It is as secret as the
   * tokens.
   */
  dpop_key?: string
  [member: string]: unknown
}

/** An account, in one shape for all providers. What the provider does not say is `null`. */
export interface Profile {
  /** The account's id, which is unique only within its provider. */
  id: string
  /** The name to show. */
  name: string | null
  /** The e-mail address, which may be unverified. */
  email: string | null
  /** True only where the provider says that it has verified the address. */
  email_verified: boolean
  /** The URL of the user's picture. */
  picture: string | null
  /** The user's handle, which they may be able to change. */
  username: string | null
  /** What the provider sent, less any tokens. */
  raw: Record<string, unknown>
}

/** Who is calling. It holds no token, and is frozen because requests share it. */
export interface Identity {
  /** The provider's name. */
  provider: string
  /** Who the caller is at that provider. */
  profile: Profile
  /**
   * The verified claims of the ID token or the bearer token. They are `null` after a plain OAuth 2
   * login.
   */
  claims: Claims | null
  /** The granted scopes, separated by spaces. */
  scope: string
  /** What `resolve_user` gave. It is absent without that option. */
  user?: User
  /**
   * The user's own roles, else the provider's. They are present where `resolve_user` or `roles_from`
   * is set.
   */
  roles?: string[]
  /** The value from `updateSession`, if there is one. */
  data?: unknown
}

/** A started login, as plain JSON. Keep it where the visitor can neither read nor change it. */
export interface Login {
  /** The format's version, which is 1. */
  version: 1
  /** Ties the login to one provider and client. */
  client: string
  /** What the callback must bring back. */
  state: string
  /** The PKCE verifier, which is secret. */
  code_verifier: string
  /** What the ID token must repeat. */
  nonce: string
  /** The login option of this name, as it was applied. */
  redirect_uri: string
  /** The login option of this name, as it was applied. */
  scope: string
  /** When the login expires, in epoch seconds. */
  expires_at: number
  /** The login option of this name, as it was applied. */
  host?: string
  /** The login option of this name, as it was applied. */
  max_age?: number
  /** The login option of this name, as it was applied. */
  data?: unknown
  /** Values of the login that the provider's hooks need again. */
  kept?: Record<string, string>
}

/** Gives valid tokens, and a `fetch` that uses them. */
export interface TokenSource {
  /**
   * Resolves to valid tokens. They are renewed a little early, and once for all callers and
   * processes.
   */
  token: () => Promise<Tokens>
  /**
   * The global `fetch`, with the token added. After a 401 it renews the token and tries once more.
   */
  fetch: typeof fetch
}

/** RFC 8628, section 3.2. */
export interface DeviceAuthorization {
  /** The code that the plugin polls with. Do not show it. */
  device_code: string
  /** The code that the user enters. */
  user_code: string
  /** Where the user enters it. */
  verification_uri: string
  /** The same address with the code in it, as for a QR code. */
  verification_uri_complete?: string
  /** Seconds for which the codes are valid. */
  expires_in: number
  /** Seconds between polls. */
  interval?: number
  [member: string]: unknown
}

/** RFC 7662, section 2.2. */
export interface Introspection extends Claims {
  /** In an introspection, whether the provider still accepts the token. */
  active: boolean
}

/** The `code` of an `OAuth2Error`. */
export type ErrorCode =
  | 'OAUTH2_CONFIG'
  | 'OAUTH2_UNKNOWN_PROVIDER'
  | 'OAUTH2_STATE'
  | 'OAUTH2_DENIED'
  | 'OAUTH2_PROVIDER_ERROR'
  | 'OAUTH2_UNAVAILABLE'
  | 'OAUTH2_INVALID_TOKEN'
  | 'OAUTH2_LOGIN_REQUIRED'
  | 'OAUTH2_FORBIDDEN'
