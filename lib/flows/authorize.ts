import type { Awaitable, Login } from '../../types/index.js'
import { mergeQuery, type Overrides } from '../config/readers.js'
import { configError } from '../util/errors.js'
import { digest } from '../util/crypto.js'
import { hasScope } from '../util/scope.js'
import { underBase, withHost, queryIn } from '../util/url.js'
import { Call } from './call.js'
import { signingKey } from './client-auth.js'
import { DpopSigner, hasClientKey } from './dpop.js'
import { pairsBeside } from './message.js'
import { loadOpenIdClient, signingConfiguration } from './openid-client.js'
import { post } from './post.js'
import type { Provider } from '../registry/provider.js'
import { withResource } from './resource.js'
import { wireScope } from './token-request.js'
import { lifetimeOf } from './token-response.js'
import { listOf } from '../util/json.js'

export function sendsNonce({ settings }: Provider, scope: string): boolean {
  return settings.nonce && (settings.openid ?? hasScope(scope, 'openid'))
}

/**
 * Where to send the browser. `base` is the app's address, for a provider whose pages are on the
 * app's own origin.
 */
export function authorizeUrl(
  provider: Provider,
  login: Login,
  query?: Overrides,
  base?: string
): Awaitable<string> {
  const { par, jar } = provider.settings
  const url = plainAuthorizeUrl(provider, login, query, base)
  return par || jar ? protect(provider, login, new URL(url)) : url
}

export function plainAuthorizeUrl(
  provider: Provider,
  login: Login,
  query?: Overrides,
  base?: string
): string {
  const { settings, config } = provider
  const configured = provider.endpoint('authorize_url', 'a login')
  const endpoint = underBase(base, withHost(configured, login.host))
  const url = withQuery(endpoint, loginParams(provider, login, query))

  if (!config.hooks.some(hooks => hooks.authorize)) return url
  const edited = new URL(url)
  for (const hooks of config.hooks) {
    hooks.authorize?.(edited, { provider: settings, kept: { ...login.kept } })
  }
  return edited.href
}

function loginParams(provider: Provider, login: Login, query?: Overrides): Array<[string, string]> {
  const { settings } = provider
  const params: Array<[string, string]> = [
    ['response_type', 'code'],
    ['client_id', settings.key],
    ['redirect_uri', login.redirect_uri]
  ]
  if (login.scope !== '') params.push(['scope', wireScope(settings, login.scope)])
  params.push(['state', login.state])
  if (sendsNonce(provider, login.scope)) params.push(['nonce', login.nonce])
  if (settings.pkce) params.push(...codeChallenge(login.code_verifier))
  if (login.max_age !== undefined) params.push(['max_age', String(Math.floor(login.max_age))])
  const configured = withResource(settings, settings.authorize_query)
  const extra = query === undefined ? configured : mergeQuery(configured, query)
  const namesMode = extra.some(([name]) => name === 'response_mode')
  if (settings.response_mode === 'form_post' && !namesMode) {
    params.push(['response_mode', 'form_post'])
  }
  params.push(...extra)
  return params
}

/** RFC 7636. */
export function codeChallenge(code_verifier: string): Array<[string, string]> {
  return [
    ['code_challenge', digest(code_verifier)],
    ['code_challenge_method', 'S256']
  ]
}

/** `params` replace the endpoint's own of the same name. The rest of it stays byte for byte. */
function withQuery(endpoint: string, params: Array<[string, string]>): string {
  // Not `URLSearchParams`, which writes a space as "+": some providers read only "%20".
  let added = ''
  for (const [name, value] of params) {
    added += `${added === '' ? '' : '&'}${escaped(name)}=${escaped(value)}`
  }
  if (!/[?#]/.test(endpoint)) return `${endpoint}?${added}`

  const [, address, query = '', fragment] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(endpoint)!
  const names = params.map(([name]) => name)
  return `${address}?${[...pairsBeside(query, names), added].join('&')}${fragment}`
}

/** Most of a login's parameters need no escaping, and finding that out is the cheaper step. */
function escaped(text: string): string {
  return /[^\w-]/.test(text) ? encodeURIComponent(text) : text
}

export function refuseSynchronous(provider: Provider, call: string): void {
  const { par, jar } = provider.settings
  if (!par && !jar) return
  throw configError(
    `${call} is synchronous, so it cannot do ${par ? 'PAR' : 'JAR'}; use getToken, begin, or the built-in routes.`,
    provider.name
  )
}

/**
 * Moves the parameters into a signed request object (RFC 9101), to the provider itself (RFC 9126),
 * or both.
 */
async function protect(provider: Provider, login: Login, plain: URL): Promise<string> {
  const { par, jar, authorize_url } = provider.settings
  let url = plain
  if (jar) url = await signRequest(provider, url)
  if (par) url = await pushRequest(provider, login, url)

  // The endpoint's own query may select a tenant or a policy. What the login replaced stays out.
  const ownQuery = queryIn(authorize_url)
  for (const [name, value] of ownQuery) {
    if (plain.searchParams.has(name, value)) url.searchParams.set(name, value)
  }
  return url.href
}

async function signRequest(provider: Provider, url: URL): Promise<URL> {
  const oidc = await loadOpenIdClient()
  const config = await signingConfiguration(provider, url.origin + url.pathname)
  const key = await signingKey(provider)
  return oidc.buildAuthorizationUrlWithJAR(config, url.searchParams, key, {
    [oidc.modifyAssertion](header) {
      header.alg = provider.signingAlg(provider.config.private_key!, 'jar')
    }
  })
}

async function pushRequest(provider: Provider, login: Login, url: URL): Promise<URL> {
  const { settings } = provider
  // With a proof here, the code is bound to the key as well.
  const dpop =
    settings.dpop && hasClientKey(provider) ? new DpopSigner(provider, undefined) : undefined
  const params = new URLSearchParams(url.searchParams)
  // An "authorize" hook may have taken these out, but RFC 9126 requires them.
  params.set('client_id', settings.key)
  if (!['response_type', 'request', 'request_uri'].some(name => params.has(name))) {
    params.set('response_type', 'code')
  }
  const call = await Call.open(provider, { kept: login.kept })
  const par_url = provider.endpoint('par_url', 'PAR')
  const { body } = await post(call, { kind: 'par', url: par_url, params, dpop })

  const { request_uri } = body
  if (typeof request_uri !== 'string' || request_uri === '') {
    throw call.nonsense('the PAR response has no valid "request_uri".')
  }
  if (lifetimeOf(body.expires_in) === undefined) {
    throw call.nonsense('the PAR response has no valid "expires_in".')
  }
  const query = new URLSearchParams({ request_uri, client_id: settings.key })
  return new URL(`${url.origin}${url.pathname}?${query.toString()}`)
}

/** The parameters that make the provider ask which account to use, where it has some. */
export function accountChooser({ config, metadata }: Provider): Overrides | undefined {
  const isListed = listOf(metadata?.prompt_values_supported).includes('select_account')
  const discovered: Overrides | undefined = isListed ? [['prompt', 'select_account']] : undefined
  return config.own.account_chooser ?? config.preset.account_chooser ?? discovered
}
