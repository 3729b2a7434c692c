import type { ProviderName } from './options.js'
import type { Profile } from './results.js'

/** Names one of the app's own users. */
export interface UserRef {
  /** The `id` that `resolve_user` gave. `42` and `'42'` are one user. */
  user: string | number
}

/** Names one of a user's connections at a provider. */
export interface ConnectionRef extends UserRef {
  /** The `account` of a connection, where the user has several. */
  account?: string
}

/** An account whose tokens are kept for a user. It holds no token. */
export interface Connection {
  /** The provider's name. */
  provider: string
  /** The profile, as it was at the latest login. */
  profile: Profile
  /** What that login was granted, separated by spaces. */
  scope: string
}

/** The calls for providers with `keep_tokens`. */
export interface ConnectionCalls {
  /** Resolves to the user's connections, the oldest first. It asks no provider. */
  connections: (who: UserRef) => Promise<Connection[]>
  /** Forgets the user's tokens, and revokes them where the provider can. */
  disconnect: (name: ProviderName, who: UserRef) => Promise<void>
}
