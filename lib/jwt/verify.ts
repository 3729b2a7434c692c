import type { JWTHeaderParameters, JWTVerifyOptions, JWTVerifyResult } from 'jose'
import type { Claims, JwtDecodeOptions } from '../../types/index.js'
import { func, list, readOptions } from '../config/readers.js'
import { isSymmetric, presentedAlgorithms } from '../config/settings.js'
import { configError, OAuth2Error } from '../util/errors.js'
import { LIMITS } from '../util/limits.js'
import { loadJose } from '../util/jose.js'
import { textOf, tooDeep } from '../util/json.js'
import { now } from '../util/time.js'
import { issuerProblem } from '../registry/issuer.js'
import type { TokenOrigin } from '../registry/keys.js'
import type { Provider } from '../registry/provider.js'
import { decrypted } from './decrypt.js'
import { explain, NoClientSecret } from './explain.js'
import { invalidToken } from './invalid-token.js'
import { headerOf, peekJwt } from './peek.js'
import { inSeconds, MILLISECONDS } from './times.js'

export interface JwtRules {
  /** Names the token in messages. */
  what: string
  /** Left out where the caller checks it. */
  audience?: string | string[]
  algorithms?: readonly string[]
  required: string[]
  origin?: TokenOrigin
  /** The option that sets `algorithms`, for messages. */
  option?: string
}

/**
 * Checks signature, algorithm, issuer, audience and times. What kind of token it is, the caller
 * checks.
 */
export async function verifyJwt(
  provider: Provider,
  token: string,
  rules: JwtRules
): Promise<{ header: JWTHeaderParameters; claims: Claims }> {
  const {
    what,
    audience,
    required,
    algorithms = provider.settings.id_token_signed_response_alg
  } = rules
  if (token.length > LIMITS.token) {
    throw invalidToken(provider, what, `is longer than the limit of ${LIMITS.token} bytes`)
  }
  const options: JWTVerifyOptions = {
    audience,
    algorithms: algorithms as string[],
    requiredClaims: required,
    clockTolerance: provider.settings.clock_tolerance
  }
  let result: JWTVerifyResult
  try {
    result = await (needsClientSecret(provider, token, algorithms)
      ? verifyWithClientSecret(provider, token, options)
      : provider.keys.verify(token, options, rules.origin ?? 'caller'))
  } catch (error) {
    if (error instanceof OAuth2Error) throw error
    const option = rules.algorithms === undefined ? 'id_token_signed_response_alg' : rules.option
    // jose's errors hold the payload, so none is passed on as a cause.
    throw invalidToken(provider, what, await explain(error, token, options, option))
  }
  const { payload: claims, protectedHeader: header } = result
  const problem = tooDeep(claims)
    ? `is nested deeper than the limit of ${LIMITS.json_depth}`
    : (issuerProblem(provider, claims, header) ?? expiryProblem(provider, claims))
  if (problem !== undefined) throw invalidToken(provider, what, problem)
  return { header, claims }
}

/** jose reads `exp` as seconds, whatever its size. */
function expiryProblem({ settings }: Provider, { exp = Infinity }: Claims): string | undefined {
  const expired = exp >= MILLISECONDS && inSeconds(exp) < now() - settings.clock_tolerance
  return expired ? `has expired ("exp" is ${exp}, in milliseconds)` : undefined
}

function needsClientSecret(
  { settings }: Provider,
  token: string,
  algorithms: readonly string[]
): boolean {
  if (!algorithms.some(isSymmetric)) return false
  return settings.jwks_url === undefined || isSymmetric(textOf(headerOf(token).alg) ?? '')
}

async function verifyWithClientSecret(
  provider: Provider,
  token: string,
  options: JWTVerifyOptions
): Promise<JWTVerifyResult> {
  const secret = await provider.secret()
  if (secret === undefined) throw new NoClientSecret()
  const { jwtVerify } = await loadJose()
  return jwtVerify(token, Buffer.from(secret), options)
}

function readDecodeOptions(
  provider: string,
  options: unknown
): JwtDecodeOptions & { audience?: string[] } {
  return readOptions(
    options,
    { audience: list, peek: func<NonNullable<JwtDecodeOptions['peek']>>() },
    { what: 'jwtDecode option', provider }
  )
}

export async function jwtDecode(
  provider: Provider,
  token: unknown,
  options?: JwtDecodeOptions
): Promise<Claims> {
  const { audience = provider.settings.key, peek } = readDecodeOptions(provider.name, options)
  if (provider.settings.issuer === undefined) {
    throw configError(
      'jwtDecode needs "issuer" and "jwks_url", or "well_known_url".',
      provider.name
    )
  }
  if (typeof token !== 'string' || token === '') {
    throw invalidToken(provider, 'the token', 'is missing')
  }
  const signed = await decrypted(provider, token, 'the token')
  const seen = peek && peekJwt(signed)
  if (seen) await peek(seen.header, seen.claims)

  const { claims } = await verifyJwt(provider, signed, {
    what: 'the token',
    audience,
    required: ['exp'],
    algorithms: presentedAlgorithms(provider.config, provider.settings),
    option: 'id_token_signed_response_alg'
  })
  return claims
}
