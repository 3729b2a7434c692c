import type { Provider } from '../registry/provider.js'
import { findLogin } from '../login/started-logins.js'
import type { RequestContext } from '../web/request-context.js'
import type { StartedLogin } from '../login/login-record.js'

export interface Attempt {
  provider: Provider
  /** The login that a callback names. Finishing it may delete its cookie, so it is noted here. */
  login?: StartedLogin
}

/** What each request to a built-in route was doing, so that the error page can offer it again. */
export const attempts = new WeakMap<RequestContext, Attempt>()

export function attemptAt(
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Attempt {
  const login = findLogin(context, provider, params.get('state') ?? '')
  return { provider, login: typeof login === 'string' ? undefined : login }
}
