import type { Tokens } from '../../types/index.js'
import { ASYMMETRIC, SYMMETRIC } from '../config/schema.js'
import { decrypted } from '../jwt/decrypt.js'
import { peekJwt } from '../jwt/peek.js'
import { verifyJwt } from '../jwt/verify.js'
import type { Provider } from '../registry/provider.js'
import { configError } from '../util/errors.js'
import { listOf, textOf, type JsonObject } from '../util/json.js'
import type { Call } from './call.js'
import { presentToken } from './dpop.js'

/** The userinfo endpoint's answer. A signed one is verified. */
export async function userinfo(call: Call, tokens: Partial<Tokens>): Promise<JsonObject> {
  const { provider } = call
  if (textOf(tokens.access_token) === undefined) {
    throw configError('profile needs an access_token.', provider.name)
  }
  const address = provider.endpoint('userinfo_url', 'profile')
  const response = await presentToken(provider, tokens, 'GET', new URL(address), headers =>
    call.exchange({
      kind: 'userinfo',
      method: 'GET',
      url: new URL(address),
      headers: { ...headers, ...call.headers() },
      params: new URLSearchParams(provider.settings.userinfo_query as Array<[string, string]>)
    })
  )
  call.check(response)
  const { jwt } = response.body
  if (typeof jwt !== 'string' || !response.headers['content-type']?.startsWith('application/jwt')) {
    return response.body
  }
  const signed = await decrypted(provider, jwt, 'the userinfo')
  const { claims } = await verifyJwt(provider, signed, {
    what: 'the userinfo',
    // Some providers name none. Like plain userinfo, it came from the endpoint itself.
    audience: peekJwt(signed)?.claims.aud === undefined ? undefined : provider.settings.key,
    required: ['sub'],
    algorithms: userinfoAlgorithms(provider),
    option: 'id_token_signed_response_alg',
    origin: 'provider'
  })
  return claims
}

/** Those of ID tokens, and those that the provider advertises for userinfo; never "none". */
function userinfoAlgorithms({ settings, metadata }: Provider): string[] {
  const listed = [
    ...settings.id_token_signed_response_alg,
    ...listOf(metadata?.userinfo_signing_alg_values_supported)
  ]
  return [...ASYMMETRIC, ...SYMMETRIC].filter(alg => listed.includes(alg))
}
