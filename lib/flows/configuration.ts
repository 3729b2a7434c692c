import type { ClientAuth, Configuration } from 'openid-client'
import { ENDPOINTS } from '../config/schema.js'
import type { Provider } from '../registry/provider.js'
import { clientCredentials } from './client-auth.js'
import { loadOpenIdClient } from './openid-client.js'

/** The whole `Configuration`, for users of `client()`. */
export async function fullConfiguration(provider: Provider): Promise<Configuration> {
  const oidc = await loadOpenIdClient()
  const { settings, metadata, transport, timeout } = provider
  const endpoints = endpointsOf(provider)
  const issuer = settings.issuer ?? new URL(provider.endpoint('token_url', 'client()')).origin

  // An assertion may name the endpoint, which openid-client tells only to `fetch`. So it is added
  // to the body there.
  const unsigned = new WeakMap<object, (endpoint: string) => Promise<void>>()
  const auth = async (...[, , body, headers]: Parameters<ClientAuth>): Promise<void> => {
    const authenticateFor = async (endpoint: string): Promise<void> => {
      const credentials = await clientCredentials(provider, await provider.secret(), endpoint)
      for (const [name, value] of Object.entries(credentials.params ?? {})) body.set(name, value)
      if (credentials.authorization) headers.set('authorization', credentials.authorization)
    }
    if (settings.client_auth.endsWith('_jwt')) unsigned.set(body, authenticateFor)
    else await authenticateFor(settings.token_url!)
  }
  const config = new oidc.Configuration(
    { ...metadata, ...endpoints, issuer },
    settings.key,
    { [oidc.clockTolerance]: settings.clock_tolerance },
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- openid-client awaits it
    auth
  )
  // openid-client fails on a fraction of a millisecond.
  config.timeout = Math.ceil(timeout)
  config[oidc.customFetch] = async (url, init) => {
    if (init.body instanceof URLSearchParams) await unsigned.get(init.body)?.(url)
    return transport.fetch(url, init)
  }
  const usesHttp = Object.values(endpoints).some(url => url.startsWith('http:'))
  if (settings.allow_http || usesHttp) oidc.allowInsecureRequests(config)
  return config
}

/** The provider's endpoints, under their names in a discovery document. */
function endpointsOf({ settings }: Provider): Record<string, string> {
  const endpoints: Record<string, string> = {}
  for (const [option, member] of Object.entries(ENDPOINTS)) {
    const url = settings[option as keyof typeof ENDPOINTS]
    if (url !== undefined) endpoints[member] = url
  }
  return endpoints
}
