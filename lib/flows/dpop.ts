import type { ProviderResponse, Tokens } from '../../types/index.js'
import type { SigningKey } from '../config/private-key.js'
import type { DpopState, Provider } from '../registry/provider.js'
import { deriveSigningKey, randomText } from '../util/crypto.js'
import { ExpiringMap } from '../util/expiring-map.js'
import { keyPair } from './client-auth.js'
import { challengeParams } from './message.js'
import { loadOpenIdClient, signingConfiguration } from './openid-client.js'

/** Seconds for which a derived key, and a server's nonce, are kept in memory. */
const KEPT_FOR = 3600

/**
 * Bound tokens must outlive the process, so the key is never merely random. It is the app's own, or
 * derived from the client's credential, or else from a seed that travels in the token set as
 * `dpop_key`.
 */
export function dpopSeed(provider: Provider, tokens?: Partial<Tokens>): string | undefined {
  if (!provider.settings.dpop) return undefined
  return tokens?.dpop_key ?? (hasClientKey(provider) ? undefined : randomText())
}

export function hasClientKey({ config }: Provider): boolean {
  return (
    typeof config.own.dpop === 'object' ||
    config.private_key !== undefined ||
    typeof config.secret === 'string'
  )
}

/** Makes the proofs of one key (RFC 9449), each with the nonce that its server gave last. */
export class DpopSigner {
  readonly #provider: Provider
  readonly #state: DpopState

  constructor(provider: Provider, seed: string | undefined) {
    provider.dpopStates ??= new ExpiringMap(1000)
    let state = provider.dpopStates.get(seed ?? '')
    if (state === undefined) {
      state = { key: dpopKey(provider, seed), nonces: new ExpiringMap(100) }
      provider.dpopStates.set(seed ?? '', state, KEPT_FOR)
    }
    this.#provider = provider
    this.#state = state
  }

  keepNonce({ origin }: URL, nonce: string | undefined): void {
    if (nonce) this.#state.nonces.set(origin, nonce, KEPT_FOR)
  }

  /**
   * openid-client makes a proof only as part of a request. So it is given a `fetch` that sends
   * nothing, and answers with the proof.
   */
  async proof(method: string, url: URL, access_token?: string): Promise<string> {
    const provider = this.#provider
    const { key, nonces } = this.#state
    const oidc = await loadOpenIdClient()
    const config = await signingConfiguration(provider)
    config[oidc.customFetch] = async (_url, { headers }) => new Response(headers.dpop)
    const DPoP = oidc.getDPoPHandle(config, await keyPair(provider, key), {
      [oidc.modifyAssertion](header, payload) {
        header.alg = provider.signingAlg(key, 'dpop')
        payload.nonce = nonces.get(url.origin)
        if (access_token === undefined) delete payload.ath
      }
    })
    const token = access_token ?? 'none'
    const echo = await oidc.fetchProtectedResource(config, token, url, method, null, undefined, {
      DPoP
    })
    return echo.text()
  }
}

function dpopKey(
  { config: { own, key, private_key, secret } }: Provider,
  seed: string | undefined
): SigningKey {
  if (seed === undefined && typeof own.dpop === 'object') return own.dpop
  const material = seed ?? private_key?.key.export({ format: 'jwk' }).d ?? (secret as string)
  return { alg: 'ES256', key: deriveSigningKey(`dpop ${key}`, material) }
}

/**
 * Sends a request to a resource with the headers that present the token: a bearer's, or a DPoP
 * proof. `send` is called a second time where the server asks for a nonce.
 */
export async function presentToken<Answer extends Response | ProviderResponse>(
  provider: Provider,
  tokens: Partial<Tokens>,
  method: string,
  url: URL,
  send: (headers: Record<string, string>) => Promise<Answer>
): Promise<Answer> {
  if (!provider.settings.dpop || tokens.token_type?.toLowerCase() !== 'dpop') {
    return send({ authorization: `Bearer ${tokens.access_token}` })
  }
  const signer = new DpopSigner(provider, dpopSeed(provider, tokens))
  async function sendWithProof(): Promise<Answer> {
    const dpop = await signer.proof(method, url, tokens.access_token ?? '')
    const answer = await send({ authorization: `DPoP ${tokens.access_token}`, dpop })
    signer.keepNonce(url, headerOf(answer, 'dpop-nonce'))
    return answer
  }
  const answer = await sendWithProof()
  return asksForNonce(answer) ? sendWithProof() : answer
}

/** RFC 9449, section 9. A request that has succeeded is never repeated. */
function asksForNonce(answer: Response | ProviderResponse): boolean {
  if (answer.status < 300) return false
  return challengeParams(headerOf(answer, 'www-authenticate')).some(
    ({ scheme, name, value }) => scheme === 'dpop' && name === 'error' && value === 'use_dpop_nonce'
  )
}

function headerOf(answer: Response | ProviderResponse, name: string): string | undefined {
  return 'kind' in answer ? answer.headers[name] : (answer.headers.get(name) ?? undefined)
}
