import { tenantProblem } from '../registry/issuer.js'
import type { Provider } from '../registry/provider.js'
import type { Registry } from '../registry/registry.js'
import type { SessionLogin } from './browser-session.js'

/** Whether the provider is the one that the login was made at, and still admits its tenant. */
export function stillCounts(
  { client, identity }: SessionLogin,
  provider: Provider | undefined
): boolean {
  return provider?.id === client && tenantProblem(provider, identity.claims ?? {}) === undefined
}

/** The login's provider, unless the login has stopped counting. */
export async function countingProvider(
  registry: Registry,
  login: SessionLogin
): Promise<Provider | undefined> {
  const provider = await registry.find(login.identity.provider)
  return stillCounts(login, provider) ? provider : undefined
}
