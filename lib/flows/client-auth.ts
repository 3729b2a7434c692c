import { createPublicKey, type KeyObject } from 'node:crypto'
import type { CryptoKey, JWK } from 'jose'
import type { CryptoKeyPair, ModifyAssertionOptions, PrivateKey } from 'openid-client'
import type { SigningKey } from '../config/private-key.js'
import { configError, messageOf } from '../util/errors.js'
import { ignore } from '../util/awaitable.js'
import { oneLine, quote } from '../util/text.js'
import { askForCredential } from '../registry/credential.js'
import type { Provider } from '../registry/provider.js'
import { loadJose } from '../util/jose.js'
import { loadOpenIdClient, serverOf } from './openid-client.js'

/** What a request carries to authenticate the client. */
export interface ClientCredentials {
  params?: Record<string, string>
  authorization?: string
}

/** `clientSecret` is as resolved for this call. `endpoint` is the URL to be called. */
export async function clientCredentials(
  provider: Provider,
  clientSecret: string | undefined,
  endpoint: string,
  method = provider.settings.client_auth
): Promise<ClientCredentials> {
  const { key } = provider.settings
  switch (method) {
    case 'client_secret_basic':
      return { authorization: basic(key, clientSecret!) }
    case 'client_secret_post':
      return { params: { client_id: key, client_secret: clientSecret! } }
    case 'none':
    case 'tls_client_auth':
    case 'self_signed_tls_client_auth':
      return { params: { client_id: key } }
    case 'client_secret_jwt':
      return signedAssertion(provider, endpoint, clientSecret!)
    case 'private_key_jwt':
      return provider.config.own.client_assertion
        ? readyAssertion(provider, endpoint)
        : signedAssertion(provider, endpoint, await signingKey(provider))
  }
}

/** RFC 7523, section 2.2, signed with the client secret or with the client's private key. */
async function signedAssertion(
  provider: Provider,
  endpoint: string,
  signer: string | PrivateKey
): Promise<ClientCredentials> {
  const oidc = await loadOpenIdClient()
  const isClientSecret = typeof signer === 'string'
  const options: ModifyAssertionOptions = {
    [oidc.modifyAssertion](header, payload) {
      payload.aud = assertionAudience(provider, endpoint)
      if (isClientSecret) return
      header.alg = provider.signingAlg(provider.config.private_key!, 'client_auth')
    }
  }
  const authenticate = isClientSecret
    ? oidc.ClientSecretJwt(signer, options)
    : oidc.PrivateKeyJwt(signer, options)
  const form = new URLSearchParams()
  // eslint-disable-next-line @typescript-eslint/await-thenable -- those that sign give a promise
  await authenticate(serverOf(provider), { client_id: provider.settings.key }, form, new Headers())
  return { params: Object.fromEntries(form) }
}

/** An assertion that the app got elsewhere, as from the platform that it runs on (RFC 7523). */
async function readyAssertion(provider: Provider, endpoint: string): Promise<ClientCredentials> {
  const audience = assertionAudience(provider, endpoint) ?? endpoint
  const ask = (): unknown => provider.config.own.client_assertion!({ endpoint, audience })
  return {
    params: {
      client_id: provider.settings.key,
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await askForCredential(provider, 'client_assertion', ask)
    }
  }
}

/** The `aud` of an assertion that is sent to `endpoint`. */
export function assertionAudience(
  { name, settings, config }: Provider,
  endpoint: string
): string | undefined {
  const chosen = config.own.client_assertion_audience ?? config.preset.client_assertion_audience
  if (typeof chosen !== 'function') return chosen ?? settings.issuer ?? settings.token_url
  const what = 'the "client_assertion_audience" function'
  let audience: unknown
  try {
    audience = chosen(endpoint)
  } catch (error) {
    throw configError(`${what} failed: ${oneLine(messageOf(error))}`, name)
  }
  if (typeof audience === 'string' && audience.trim() !== '') return audience
  if (audience instanceof Promise) audience.catch(ignore)
  const found = audience instanceof Promise ? 'a promise' : quote(audience)
  throw configError(`${what} must return a string, but returned ${found}.`, name)
}

/**
 * RFC 6749 has both parts form-encoded, but many servers do not decode them. Escaping only what a
 * decoding server would misread suits both kinds.
 */
function basic(key: string, clientSecret: string): string {
  const escape = (text: string): string =>
    text.toWellFormed().replace(/[%+]|[^ -~]/gu, encodeURIComponent)
  return `Basic ${btoa(`${escape(key).replaceAll(':', '%3A')}:${escape(clientSecret)}`)}`
}

/** The key as Web Crypto has it, which is what openid-client signs with. */
export function keyPair(provider: Provider, source: SigningKey): Promise<CryptoKeyPair> {
  const imported = (provider.importedKeys ??= new WeakMap())
  const pair = imported.get(source) ?? importPair(provider, source)
  imported.set(source, pair)
  return pair
}

async function importPair({ name }: Provider, { key, alg }: SigningKey): Promise<CryptoKeyPair> {
  const { importJWK } = await loadJose()
  const load = (half: KeyObject): Promise<CryptoKey> =>
    importJWK(half.export({ format: 'jwk' }) as JWK, alg) as Promise<CryptoKey>
  try {
    return { privateKey: await load(key), publicKey: await load(createPublicKey(key)) }
  } catch {
    throw configError(`its private key cannot sign with ${alg}; check "private_key_alg".`, name)
  }
}

export async function signingKey(provider: Provider): Promise<PrivateKey> {
  const source = provider.config.private_key!
  return { key: (await keyPair(provider, source)).privateKey, kid: source.kid }
}
