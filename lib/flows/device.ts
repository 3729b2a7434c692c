import type { DeviceAuthorization, DeviceLoginOptions, Tokens } from '../../types/index.js'
import {
  abortSignal,
  func,
  mergeQuery,
  queryWithout,
  readOptions,
  scope,
  type Read
} from '../config/readers.js'
import { configError, OAuth2Error } from '../util/errors.js'
import { randomText } from '../util/crypto.js'
import { isObject, type JsonObject } from '../util/json.js'
import { didYouMean } from '../util/text.js'
import { abortable, now, sleep } from '../util/time.js'
import { codeChallenge } from './authorize.js'
import { Call } from './call.js'
import { isDenial } from './callback.js'
import { expectsIdToken } from '../jwt/id-token.js'
import { checkIdToken } from './id-token-check.js'
import { post } from './post.js'
import type { Provider } from '../registry/provider.js'
import { withResource } from './resource.js'
import { requestTokens, wireScope } from './token-request.js'
import { lifetimeOf, seconds } from './token-response.js'

const GRANT = 'urn:ietf:params:oauth:grant-type:device_code'
const OPTIONS = { on_code: func<DeviceLoginOptions['on_code']>(), scope, signal: abortSignal }

const FURTHER = { params: queryWithout('client_id', 'code_challenge', 'code_challenge_method') }

interface DeviceRequest {
  scope: string
  /** The app's further parameters, with the resources. */
  params: Array<[string, string]>
  /** RFC 8628 has no PKCE, but a server that enforces it for a client does so here too. */
  code_verifier?: string
}

/** RFC 8628. */
export async function deviceLogin(provider: Provider, options: unknown): Promise<Tokens> {
  const {
    on_code,
    signal,
    scope = provider.settings.scope,
    params
  } = readDeviceOptions(provider, options)
  if (on_code === undefined) {
    throw configError('deviceLogin needs "on_code", to show the user the code.', provider.name)
  }
  signal?.throwIfAborted()
  const request: DeviceRequest = {
    scope,
    params: withResource(provider.settings, mergeQuery([], params)),
    code_verifier: provider.settings.pkce ? randomText() : undefined
  }
  const authorization = await abortable(authorizeDevice(provider, request), signal)
  const deadline = now() + authorization.expires_in
  await abortable(on_code({ ...authorization }), signal)

  const tokens = await poll(provider, authorization, request, deadline, signal)
  // RFC 8628 promises no ID token.
  const verify = expectsIdToken(provider.settings, scope) ? 'if-present' : 'never'
  await checkIdToken(provider, tokens, { verify })
  return tokens
}

/** What is no option is a further parameter, unless it looks like a misspelt option. */
function readDeviceOptions(
  { name }: Provider,
  given: unknown
): Read<typeof OPTIONS & typeof FURTHER> {
  const where = { what: 'deviceLogin option', provider: name }
  if (!isObject(given)) return readOptions(given, OPTIONS, where)
  const options: JsonObject = {}
  const params: JsonObject = {}
  for (const [member, value] of Object.entries(given)) {
    const isOption =
      Object.hasOwn(OPTIONS, member) || didYouMean(member, Object.keys(OPTIONS)) !== ''
    if (isOption) options[member] = value
    else params[member] = value
  }
  return { ...readOptions(options, OPTIONS, where), ...readOptions({ params }, FURTHER, where) }
}

async function authorizeDevice(
  provider: Provider,
  request: DeviceRequest
): Promise<DeviceAuthorization> {
  const { scope, code_verifier } = request
  const call = await Call.open(provider)
  const url = provider.endpoint('device_authorization_url', 'deviceLogin')
  const params = new URLSearchParams(request.params)
  if (scope !== '') params.append('scope', wireScope(provider.settings, scope))
  if (code_verifier !== undefined) {
    for (const [name, value] of codeChallenge(code_verifier)) params.append(name, value)
  }
  params.set('client_id', provider.settings.key)
  const answer = await post(call, { kind: 'device', url, params })
  const authorization = readAuthorization(answer.body)
  if (typeof authorization === 'string') {
    throw call.nonsense(`the device authorization response has no valid "${authorization}".`)
  }
  return authorization
}

/** RFC 8628, section 3.2, as providers really send it; or the name of a member that is wrong. */
function readAuthorization(answer: JsonObject): DeviceAuthorization | string {
  const { interval, verification_uri_complete, ...body } = answer
  // The name in the drafts, which some providers still use.
  body.verification_uri ??= body.verification_url
  const texts = ['device_code', 'user_code', 'verification_uri']
  if (verification_uri_complete) {
    body.verification_uri_complete = verification_uri_complete
    texts.push('verification_uri_complete')
  }
  const wrong = texts.find(name => typeof body[name] !== 'string' || body[name] === '')
  if (wrong !== undefined) return wrong

  body.expires_in = lifetimeOf(body.expires_in)
  if (body.expires_in === undefined) return 'expires_in'
  // Polling needs some pause.
  if (interval === 0) body.interval = 1
  else if (seconds(interval) !== undefined) body.interval = Number(interval)
  return body as unknown as DeviceAuthorization
}

async function poll(
  provider: Provider,
  authorization: DeviceAuthorization,
  request: DeviceRequest,
  deadline: number,
  signal?: AbortSignal
): Promise<Tokens> {
  let interval = authorization.interval ?? 5
  let wait = interval
  for (;;) {
    await sleep(Math.min(wait, deadline - now()), signal)
    if (now() >= deadline - 0.01) throw expired(provider)
    try {
      return await abortable(askForTokens(provider, authorization, request), signal)
    } catch (failure) {
      if (!(failure instanceof OAuth2Error)) throw failure
      const { code, error, retry_after = 0 } = failure
      if (error === 'expired_token') throw expired(provider)
      if (isDenial(provider.settings, error)) throw declined(failure)
      const isPending = error === 'slow_down' || error === 'authorization_pending'
      if (!isPending && code !== 'OAUTH2_UNAVAILABLE') throw failure

      if (error === 'slow_down') interval += 5
      const backoff = isPending ? 0 : Math.min(wait * 2, 60)
      wait = Math.max(interval, backoff, retry_after)
    }
  }
}

async function askForTokens(
  provider: Provider,
  { device_code, user_code }: DeviceAuthorization,
  request: DeviceRequest
): Promise<Tokens> {
  const { scope, code_verifier } = request
  const params = new URLSearchParams(request.params.filter(([name]) => name === 'resource'))
  params.set('device_code', device_code)
  if (code_verifier !== undefined) params.set('code_verifier', code_verifier)
  // Hooks may need the user's code, but the tokens do not carry it on.
  const call = await Call.open(provider, { kept: { user_code } })
  const tokens = await requestTokens(call, { grant_type: GRANT, params, scope })
  delete tokens.kept?.user_code
  if (Object.keys(tokens.kept ?? {}).length === 0) delete tokens.kept
  return tokens
}

function expired({ name }: Provider): OAuth2Error {
  const message = 'the device code expired before the user entered it; start again.'
  return new OAuth2Error('OAUTH2_STATE', message, { provider: name, error: 'expired_token' })
}

function declined({ provider, error, error_description }: OAuth2Error): OAuth2Error {
  const details = { provider, error, error_description }
  return new OAuth2Error('OAUTH2_DENIED', 'the login was declined.', details)
}
