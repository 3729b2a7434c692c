import type { ClientAuth, ProviderResponse, RequestKind } from '../../types/index.js'
import { authEndpointOf } from '../config/auth-methods.js'
import { messageOf, OAuth2Error } from '../util/errors.js'
import type { Call } from './call.js'
import { clientCredentials } from './client-auth.js'
import type { DpopSigner } from './dpop.js'

/** Errors that a server gives only once it has accepted the client. */
const ABOUT_GRANT = ['invalid_grant', 'authorization_pending', 'slow_down']

export interface Form {
  kind: RequestKind
  url: string
  /** Left as they are: each try sends a copy. */
  params: URLSearchParams
  dpop?: DpopSigner
  /** Sends no client authentication. */
  anonymous?: boolean
}

/**
 * Posts a form to a provider as its client, through the hooks. Resolves to an answer that is no
 * refusal; the members of its body are for the caller to check.
 */
export async function post(call: Call, form: Form): Promise<ProviderResponse> {
  if (form.anonymous) return postAs(undefined, call, form)
  const { provider } = call
  const endpoint = authEndpointOf(form.kind)
  const method = provider.clientAuthAt(endpoint)
  try {
    return await postAs(method, call, form)
  } catch (error) {
    // Discovery may offer two ways to send the client secret, while the server takes only one.
    const mayRetry = isClientRefused(error, call.status)
    if (!mayRetry || !provider.switchClientAuth(endpoint, method)) throw error
    return postAs(provider.clientAuthAt(endpoint), call, form)
  }
}

function isClientRefused(failure: unknown, status: number | undefined): boolean {
  if (!(failure instanceof OAuth2Error)) return false
  if (failure.error === 'invalid_client') return true
  return status === 401 && !ABOUT_GRANT.includes(failure.error ?? '')
}

/** Sends the form, and once more where the server asks for a DPoP nonce (RFC 9449, section 8). */
async function postAs(
  method: ClientAuth | undefined,
  call: Call,
  form: Form
): Promise<ProviderResponse> {
  try {
    let answer = await send(method, call, form)
    if (form.dpop !== undefined && answer.body.error === 'use_dpop_nonce') {
      answer = await send(method, call, form)
    }
    call.check(answer)
    return answer
  } catch (error) {
    if (error instanceof OAuth2Error) throw error
    // A foreign error may hold a credential, so only its cleaned message is passed on.
    throw call.nonsense(`the ${form.kind} request failed: ${call.clean(messageOf(error))}.`)
  }
}

/** An assertion and a proof work only once, so each request gets new ones. */
async function send(
  method: ClientAuth | undefined,
  call: Call,
  form: Form
): Promise<ProviderResponse> {
  const { kind, dpop } = form
  const url = new URL(form.url)
  const params = new URLSearchParams(form.params)
  const headers: Record<string, string> = {}
  if (method !== undefined) {
    const credentials = await clientCredentials(
      call.provider,
      call.context.secret,
      form.url,
      method
    )
    for (const [name, value] of Object.entries(credentials.params ?? {})) params.set(name, value)
    if (credentials.authorization) headers.authorization = credentials.authorization
  }
  if (dpop !== undefined) headers.dpop = await dpop.proof('POST', url)
  Object.assign(headers, call.headers())

  const answer = await call.exchange({ kind, method: 'POST', url, headers, params })
  // A hook may have changed `url`, but the next proof is for the form's own.
  dpop?.keepNonce(new URL(form.url), answer.headers['dpop-nonce'])
  return answer
}
