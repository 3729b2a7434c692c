import type * as oidc from 'openid-client'
import type { Provider } from '../registry/provider.js'
import { lazy } from '../util/lazy.js'

/** openid-client is loaded on first use, which shortens a cold start. */
export const loadOpenIdClient = lazy<typeof oidc>(() => import('openid-client'))

/** As much of a server's metadata as openid-client needs to sign something. */
export function serverOf({ settings, name }: Provider): oidc.ServerMetadata {
  return { issuer: settings.issuer ?? name }
}

/** A `Configuration` to sign something with. No request is sent through it. */
export async function signingConfiguration(
  provider: Provider,
  authorization_endpoint?: string
): Promise<oidc.Configuration> {
  const { Configuration, allowInsecureRequests } = await loadOpenIdClient()
  const server = { ...serverOf(provider), authorization_endpoint }
  const config = new Configuration(server, provider.settings.key)
  // The timeout and the rule for plain http apply where the request is sent.
  config.timeout = 0
  allowInsecureRequests(config)
  return config
}
