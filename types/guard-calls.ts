import type { BearerOptions } from './bearer.js'
import type { AnyServerGuard, LoginGuardOptions } from './guards.js'
import type { ProviderName } from './options.js'

/** With any `Verdict`, spelt out since the package does not export that name. */
type AnyBearerOptions = BearerOptions<boolean | undefined | null | ''>

/** With `client_id`, `audience` may be left out. */
type ByClient = Partial<AnyBearerOptions> & Required<Pick<BearerOptions, 'client_id'>>

// The signatures are written out, so that an app that exports a method needs no name of ours.
/** The calls that make guards. */
export interface GuardCalls {
  /**
   * Makes a hook that admits signed-in users. With no name, any login counts. It needs `routes`.
   */
  requireLogin: {
    (name?: ProviderName | readonly ProviderName[], options?: LoginGuardOptions): AnyServerGuard
    (options: LoginGuardOptions): AnyServerGuard
  }
  /**
   * Makes a hook that admits requests with an access token for this API. In a list, the token's
   * issuer picks the provider.
   */
  requireBearer: (
    name: ProviderName | readonly ProviderName[],
    options: AnyBearerOptions | ByClient
  ) => AnyServerGuard
}
