import type { ProviderRequest, Tokens } from '../../types/index.js'
import { Call } from '../flows/call.js'
import { presentToken } from '../flows/dpop.js'
import { withParams } from '../flows/message.js'
import { USER_AGENT } from '../http/user-agent.js'
import type { Provider } from '../registry/provider.js'
import { ignore } from '../util/awaitable.js'
import { configError } from '../util/errors.js'
import { abortable } from '../util/time.js'
import { isProtected, isRedirect } from '../util/url.js'
import type { TokenGetter } from './getter.js'
import { firstHop, isStreamed, nextHop, type Hop } from './hop.js'

/** Follows redirects itself: `fetch` would carry a token in a custom header to any origin. */
export async function authorizedFetch(
  provider: Provider,
  getTokens: TokenGetter,
  input: Parameters<typeof fetch>[0],
  init?: RequestInit
): Promise<Response> {
  let hop = await firstHop(input, init)
  refusePlainHttp(provider, hop.url)
  const { signal } = hop
  let tokens: Tokens | undefined = await abortable(getTokens(provider), signal)
  let renewed = false

  for (;;) {
    const response: Response = await (tokens
      ? sendWith(tokens, provider, hop)
      : send(provider.anonymousTransport, hop))
    if (response.status === 401 && tokens !== undefined && !renewed) {
      renewed = true
      const renewal: Promise<Tokens> = abortable(getTokens(provider, tokens), signal)
      tokens = await tokensForRetry(hop, response, tokens, renewal)
      if (tokens === undefined) return response
      discard(response)
      continue
    }

    const location = response.headers.get('location')
    if (!isRedirect(response.status) || location === null || hop.redirect === 'manual') {
      if (hop.redirects > 0) Object.defineProperty(response, 'redirected', { value: true })
      return response
    }
    discard(response)
    const from = hop.url.origin
    hop = nextHop(hop, response.status, location)
    if (hop.url.origin !== from) tokens = undefined
  }
}

function refusePlainHttp({ name, settings }: Provider, url: URL): void {
  if (isProtected(url, settings.allow_http)) return
  throw configError(
    `a token is not sent to ${url.origin}, which is plain http beyond loopback; ` +
      'use https, or set allow_http: true.',
    name
  )
}

/** `undefined` where the 401 stands: the body is gone, or there is no other token. */
async function tokensForRetry(
  hop: Hop,
  response: Response,
  rejected: Tokens,
  renewal: Promise<Tokens>
): Promise<Tokens | undefined> {
  if (isStreamed(hop)) {
    return renewal.then(
      () => undefined,
      () => undefined
    )
  }
  try {
    const tokens = await renewal
    return tokens.access_token === rejected.access_token ? undefined : tokens
  } catch (error) {
    discard(response)
    throw error
  }
}

function sendWith(tokens: Tokens, provider: Provider, hop: Hop): Promise<Response> {
  let earlier: Response | undefined
  return presentToken(provider, tokens, hop.method, hop.url, async credentials => {
    if (earlier !== undefined) {
      // This is the retry with a DPoP nonce. A streamed body cannot be sent again.
      if (isStreamed(hop)) return earlier
      discard(earlier)
    }
    const headers = { ...provider.settings.headers, ...hop.headers, ...credentials }
    const hooked = await throughHooks(provider, tokens, { ...hop, headers })
    earlier = await send(provider.transport, hooked)
    return earlier
  })
}

/** The request as the provider's `request` hooks leave it. */
async function throughHooks(provider: Provider, tokens: Tokens, hop: Hop): Promise<Hop> {
  if (!provider.config.hooks.some(hooks => hooks.request)) return hop
  const request: ProviderRequest = {
    kind: 'api',
    method: hop.method,
    url: new URL(hop.url),
    headers: hop.headers,
    params: new URLSearchParams()
  }
  const call = await Call.open(provider, { tokens, kept: tokens.kept })
  await call.hook('request', request)

  const { method, url, headers, params } = request
  // A redirect or a next-page link may repeat what a hook added last time.
  for (const name of params.keys()) {
    if (url.searchParams.has(name)) url.searchParams.delete(name)
  }
  return { ...hop, method, headers, url: withParams(url, params) }
}

function send(transport: Provider['transport'], hop: Hop): Promise<Response> {
  const { url, method, body, signal, init } = hop
  const headers = { 'user-agent': USER_AGENT, ...hop.headers }
  const manual = { redirect: 'manual', duplex: 'half' } as const
  return transport.fetch(url.href, { ...init, ...manual, signal, method, body, headers })
}

function discard(response: Response): void {
  response.body?.cancel().catch(ignore)
}
