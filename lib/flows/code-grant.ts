import type { Tokens } from '../../types/index.js'
import {
  exactText,
  mergeQuery,
  queryWithout,
  readOptions,
  scope,
  seconds
} from '../config/readers.js'
import { speaksOpenId } from '../config/settings.js'
import { expectsIdToken } from '../jwt/id-token.js'
import type { Provider } from '../registry/provider.js'
import { configError } from '../util/errors.js'
import { isObject } from '../util/json.js'
import { LIMITS } from '../util/limits.js'
import { Call } from './call.js'
import { stateError } from './callback.js'
import { checkIdToken } from './id-token-check.js'
import { withResource } from './resource.js'
import { requestTokens } from './token-request.js'

/** All but `code` and `params` say what the login asked for, and are not sent. */
const OPTIONS = {
  code: exactText,
  scope,
  nonce: exactText,
  max_age: seconds,
  params: queryWithout('grant_type', 'client_id')
}

/** Redeems a code that a pop-up or a native app obtained. */
export async function redeemGivenCode(provider: Provider, given: unknown = {}): Promise<Tokens> {
  const { name, settings } = provider
  const { params, scope, nonce, max_age } = readCodeGrant(provider, given)
  const isAskedFor = nonce !== undefined || max_age !== undefined
  if (isAskedFor && !speaksOpenId(settings)) {
    throw configError(
      '"nonce" and "max_age" need an ID token that can be verified; set "issuer".',
      name
    )
  }

  const call = await Call.open(provider, { scope: scope ?? settings.scope })
  const tokens = await requestTokens(call, { grant_type: 'authorization_code', params, scope })

  const isExpected = isAskedFor || expectsIdToken(settings, scope ?? tokens.scope ?? settings.scope)
  const unexpected = speaksOpenId(settings) ? 'if-present' : 'never'
  const isTied = nonce !== undefined || Boolean(params.get('code_verifier'))
  await checkIdToken(provider, tokens, {
    needs_usable_token: true,
    verify: isExpected ? 'always' : unexpected,
    nonce,
    max_age,
    stray_nonce_problem: isTied
      ? undefined
      : 'has a nonce; pass it as "nonce", or pass "code_verifier"'
  })
  return tokens
}

interface CodeGrant {
  params: URLSearchParams
  scope?: string
  nonce?: string
  max_age?: number
}

function readCodeGrant(provider: Provider, given: unknown): CodeGrant {
  const { name, settings } = provider
  if (!isObject(given)) throw configError('the parameters of a grant must be an object.', name)
  const { code, scope, nonce, max_age, ...rest } = given
  const where = { what: 'grant parameter', provider: name }
  const read = readOptions({ code, scope, nonce, max_age, params: rest }, OPTIONS, where)
  if (read.code === undefined) {
    throw configError('the grant "authorization_code" needs "code".', name)
  }
  if (read.code.length > LIMITS.code) {
    throw stateError(provider, `the code is longer than the limit of ${LIMITS.code} bytes.`)
  }

  const defaults = [...settings.token_params]
  const { redirect_uri = '' } = settings
  if (URL.canParse(redirect_uri)) defaults.push(['redirect_uri', redirect_uri])
  const params = new URLSearchParams(withResource(settings, mergeQuery(defaults, read.params)))
  params.set('code', read.code)
  return { ...read, params }
}
