import { tenantProblem } from '../registry/issuer.js'
import type { Provider } from '../registry/provider.js'
import type { Registry } from '../registry/registry.js'
import type { SessionLogin } from '../sessions/login.js'
import type { Session } from '../sessions/session.js'
import type { TokenRecord } from '../tokens/stored-tokens.js'
import type { BrowserSessions } from './browser-session.js'
import { connectionOfLogin } from './keep-tokens.js'

/* The provider and the tokens with which a session's login can be asked about. */

/** Whether the provider is the one that the login was made at, and would still admit it. */
export function stillCounts(
  { client, identity }: SessionLogin,
  provider: Provider | undefined
): boolean {
  if (provider?.id !== client || !provider.signsIn) return false
  return tenantProblem(provider, identity.claims ?? {}) === undefined
}

/** The login's provider, ready for calls, unless the login has stopped counting. */
export async function countingProvider(
  registry: Registry,
  login: SessionLogin
): Promise<Provider | undefined> {
  const provider = await registry.find(login.identity.provider)
  return stillCounts(login, provider) ? provider!.ready() : undefined
}

/** The tokens of the login's account: the session's own, else the user's connection. */
export async function tokensOfAccount(
  sessions: BrowserSessions,
  provider: Provider,
  session: Session,
  login: SessionLogin
): Promise<TokenRecord | undefined> {
  const own = sessions.tokenRecordOf(session, login)
  if (own !== undefined) return own
  const connection = await connectionOfLogin(sessions.webApp, provider, login)
  return connection?.entry.asTokenRecord(connection.record.account)
}
