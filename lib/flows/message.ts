import type { ProviderRequest, RequestKind } from '../../types/index.js'
import type { HttpRequest, HttpResponse } from '../http/types.js'
import { LIMITS } from '../util/limits.js'
import { isObject, parseJson, tooDeep, type JsonObject } from '../util/json.js'

const FORM = /^[\w.%[\]-]+=[^\s<>]*$/
/** A scheme, or a parameter with its quoted or bare value. */
const CHALLENGE_PART = /([\w-]+)(?: *=(?: *"((?:[^"\\]|\\.)*)"|([^\s,"]*)))?/g

export function encodeRequest({
  method,
  url,
  headers,
  params,
  json
}: ProviderRequest): HttpRequest {
  if (json !== undefined) {
    return {
      method,
      url,
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(json)
    }
  }
  if (params.size === 0) return { method, url, headers }
  if (method === 'GET' || method === 'DELETE') {
    return { method, url: withParams(url, params), headers }
  }
  return {
    method,
    url,
    headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
    body: params.toString()
  }
}

/** `params` replace the URL's own of the same name. */
export function withParams(url: URL, params: URLSearchParams): URL {
  const result = new URL(url)
  if (params.size === 0) return result
  const others = pairsBeside(url.search.slice(1), [...params.keys()])
  result.search = [...others, params.toString()].join('&')
  return result
}

/** The `name=value` pairs of a query, as they are written, less those with one of `names`. */
export function pairsBeside(query: string, names: string[]): string[] {
  const isNamed = (pair: string): boolean =>
    [...new URLSearchParams(pair).keys()].some(name => names.includes(name))
  return query.split('&').filter(pair => pair !== '' && !isNamed(pair))
}

/**
 * The body as an object, whatever its content type claims; or, as a string, what is wrong with it.
 */
export function decodeAnswer(
  kind: RequestKind,
  { status, headers, text }: HttpResponse
): JsonObject | string {
  const value = parseJson(text)
  if (tooDeep(value)) return `sent JSON nested deeper than the limit of ${LIMITS.json_depth}`
  if (isObject(value)) return value
  if (Array.isArray(value)) return { items: value }
  const trimmed = text.trim()
  if (kind === 'userinfo' && headers['content-type']?.startsWith('application/jwt')) {
    return { jwt: trimmed }
  }
  if (FORM.test(trimmed)) return Object.fromEntries(new URLSearchParams(trimmed))
  // A refusal is told by its status, and a revocation needs no body.
  if (status >= 400 || kind === 'revocation' || (kind === 'api' && trimmed === '')) return {}
  if (trimmed === '') return 'sent an empty body'
  if (trimmed.startsWith('<')) return 'sent an HTML page, not JSON; check its URL'
  return 'sent a body that is not JSON, or is cut off'
}

interface ChallengeParam {
  scheme: string
  name: string
  value: string
}

/** The parameters of a `WWW-Authenticate` header. Schemes and names are in lower case. */
export function challengeParams(header = ''): ChallengeParam[] {
  const params: ChallengeParam[] = []
  let scheme = ''
  for (const [, word, quoted, bare] of header.matchAll(CHALLENGE_PART)) {
    const name = word!.toLowerCase()
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare
    if (value === undefined) scheme = name
    else params.push({ scheme, name, value })
  }
  return params
}

/** Members whose values help to explain an error and give nothing away. All others are redacted. */
const PUBLIC = new Set([
  'grant_type',
  'client_id',
  'redirect_uri',
  'scope',
  'audience',
  'resource',
  'token_type',
  'token_type_hint',
  'response_type',
  'client_assertion_type',
  'subject_token_type',
  'actor_token_type',
  'requested_token_type',
  'code_challenge_method',
  'fields',
  'claims',
  'data',
  'kept',
  'accept',
  'content-type',
  'user-agent'
])

export function* sensitiveValues(value: unknown, name = ''): Generator<string> {
  if (PUBLIC.has(name)) return
  if (typeof value === 'string') {
    if (name === 'query') yield* sensitiveValues(new URLSearchParams(value))
    else if (name === 'authorization') yield* credentialsIn(value)
    else yield value
  } else if (typeof value === 'object' && value !== null) {
    const members = value instanceof URLSearchParams ? value : Object.entries(value)
    for (const [member, item] of members) yield* sensitiveValues(item, member)
  }
}

/**
 * Gives the password of Basic credentials too, as a server may echo it. It is escaped in our own
 * way, so it may differ from the client secret.
 */
function credentialsIn(authorization: string): string[] {
  const credential = authorization.replace(/^\S+ /, '')
  if (!authorization.startsWith('Basic ')) return [credential]
  const userAndPassword = Buffer.from(credential, 'base64').toString()
  return [credential, userAndPassword.replace(/^[^:]*:/, '')]
}
