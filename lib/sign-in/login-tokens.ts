import type { Provider } from '../registry/provider.js'
import { connectionGrant, readConnection } from '../tokens/connections.js'
import { withLock } from '../tokens/lock.js'
import type { TokenRecord } from '../tokens/stored-tokens.js'
import type { WebApp } from '../web/web-app.js'
import type { Session, SessionLogin, Sessions } from './browser-session.js'

/** The sessions of one registration, with its options. */
export interface SessionServices {
  webApp: WebApp
  sessions: Sessions
}

/** Runs `work` while no other request, in any process, asks the provider or the app about a login. */
export function withLoginLock<T>(
  { webApp: { store, timeout } }: SessionServices,
  { id }: SessionLogin,
  work: () => Promise<T>
): Promise<T> {
  return withLock(store, `login:${id}:lock`, timeout, work)
}

/** The tokens that the session itself holds for a login. */
export function sessionGrant(
  { webApp, sessions }: SessionServices,
  session: Session,
  login: SessionLogin
): TokenRecord | undefined {
  const grant = sessions.grantOf(session, login)
  if (grant === undefined) return undefined
  // These two are how an app gets a copy of the tokens.
  const { routes, resolve_user } = webApp.options
  const on_login = routes ? routes.on_login : undefined
  return { ...grant, is_only_copy: on_login === undefined && resolve_user === undefined }
}

/** The tokens that speak for a login's account: the session's, else the user's connection. */
export async function loginGrant(
  services: SessionServices,
  provider: Provider,
  session: Session,
  login: SessionLogin
): Promise<TokenRecord | undefined> {
  const own = sessionGrant(services, session, login)
  const { user, profile } = login.identity
  if (own !== undefined || user === undefined) return own
  // A later login may have connected another account of this user.
  const connection = await readConnection(services.webApp, provider, user.id)
  if (connection?.profile.id !== profile.id) return undefined
  return connectionGrant(services.webApp, provider, user.id)
}
