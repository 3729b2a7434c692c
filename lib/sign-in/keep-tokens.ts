import type { Identity, Tokens } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { readConnection, saveConnection } from '../tokens/connections.js'
import { configError } from '../util/errors.js'
import type { WebApp } from '../web/web-app.js'

/* Under `keep_tokens`, a login's tokens become the user's connection. */

export function keepsTokens({ settings }: Provider): boolean {
  return settings.keep_tokens === true
}

/** At boot for a listed provider, and at the callback for a resolved one. */
export function checkKeepTokens({ options, secrets }: WebApp, provider: Provider): void {
  if (!keepsTokens(provider)) return
  const missing = (need: string): Error =>
    configError(`"keep_tokens" needs the plugin option ${need}.`, provider.name)
  if (options.resolve_user === undefined) throw missing('"resolve_user", to tell whose they are')
  if (secrets.length === 0) throw missing('"secret", to encrypt them')
}

export async function connect(
  webApp: WebApp,
  provider: Provider,
  { user, profile, scope }: Identity,
  tokens: Tokens
): Promise<void> {
  checkKeepTokens(webApp, provider)
  await saveConnection(webApp, provider, user!.id, { tokens, profile, scope })
}

/** The connection's tokens, unless they name another account or another session at the provider. */
export async function tokensOfSameLogin(
  webApp: WebApp,
  provider: Provider,
  { user, profile, claims }: Identity
): Promise<Tokens | undefined> {
  if (user === undefined || !keepsTokens(provider)) return undefined
  const connection = await readConnection(webApp, provider, user.id)
  if (connection?.profile.id !== profile.id) return undefined
  return connection.tokens.claims?.sid === claims?.sid ? connection.tokens : undefined
}
