import { stateError } from '../flows/callback.js'
import { profile } from '../flows/profile.js'
import { callbackParams, finishLogin } from '../login/finish-login.js'
import { findLogin, isSpent } from '../login/started-logins.js'
import type { Provider } from '../registry/provider.js'
import { completeLogin } from '../sign-in/complete-login.js'
import { askToConfirm, CONFIRMED, isNewToSession, takeConfirmation } from '../sign-in/confirm.js'
import { currentLogin } from '../sign-in/current-login.js'
import { attemptAt } from '../sign-in/launch.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { loginAccount } from '../users/login-identity.js'
import { digest } from '../util/crypto.js'
import { hasCode } from '../util/errors.js'
import { hasScope } from '../util/scope.js'
import { quote } from '../util/text.js'
import { pathOf, underBase, withoutQuery } from '../util/url.js'
import type { RequestContext } from '../web/request-context.js'
import { reloadsForStrictCookie } from './strict-cookie.js'

type FinishedLogin = Awaited<ReturnType<typeof finishLogin>>

/** `/oauth2/<name>/callback`: has the provider prove who is there, and completes the login. */
export async function callbackRoute(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider
): Promise<void> {
  const params = callbackParams(context)
  if (signIn.cookie?.isStrict && reloadsForStrictCookie(context, params)) return
  context.attempt = attemptAt(context, provider, params)

  const record = context.attempt.started?.record
  if (record !== undefined) refuseOtherAddress(signIn, context, provider, record.redirect_uri)
  if (record?.extra.unasked && (await needsClick(signIn, context, provider, params))) {
    return askToConfirm(signIn, context, provider, ownPath(context), params)
  }
  params.delete(CONFIRMED)

  const finished = await finishOnce(signIn, context, provider, params)
  if (finished === undefined) return
  const { tokens, started } = finished
  const account = loginAccount(await profile(provider, tokens), tokens, started.record.scope)
  return completeLogin(signIn, context, { provider, account, tokens, started })
}

/**
 * The token request repeats the login's `redirect_uri`, so another one there would redeem a code
 * that was sent elsewhere. Under `secret`, an address outside the app is one that the app itself
 * chose, such as a relay's.
 */
function refuseOtherAddress(
  signIn: SignIn,
  { base, webApp }: RequestContext,
  provider: Provider,
  redirect_uri: string
): void {
  const targets = [signIn.callbackOf(provider), `${signIn.routeOf(provider.name)}/callback`]
  const own = targets.map(target => withoutQuery(underBase(base, target).toWellFormed()))
  const found = withoutQuery(redirect_uri)
  if (own.includes(found)) return
  if (webApp.secrets.length > 0 && !found.startsWith(`${base}/`)) return
  throw stateError(
    provider,
    `this login was started for the callback ${quote(found)}, not ${quote(own[0])}; ` +
      'to finish it here, set that as the provider\'s "redirect_uri".'
  )
}

/** Whether the user must confirm a login that another site began. A session may have begun since. */
async function needsClick(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Promise<boolean> {
  if (params.get('error') || takeConfirmation(context, provider, params)) return false
  return isNewToSession(signIn, context, provider)
}

function ownPath({ base, path }: RequestContext): string {
  return pathOf(base) + withoutQuery(path)
}

/**
 * Checks the callback and redeems its code. Resolves to `undefined` where the request has been
 * answered, as when a signed-in user comes back by a reload or the back button.
 */
async function finishOnce(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Promise<FinishedLogin> {
  const demands = hasScope(provider.settings.scope, 'openid') ? { scope: 'openid' } : {}
  try {
    return await finishLogin(context, provider, params, demands)
  } catch (error) {
    if (!hasCode(error, 'OAUTH2_STATE')) throw error
    if (!(await isRepeat(signIn, context, provider, params))) throw error
    const { started } = attemptAt(context, provider, params)
    return signIn.sendBack(context, provider, started?.record.extra.return_to)
  }
}

/** Whether this callback has done its work already, and its user is signed in. */
async function isRepeat(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Promise<boolean> {
  const current = await currentLogin(signIn, context, provider.name)
  if (current === undefined) return false
  const state = params.get('state') ?? ''
  const code = params.get('code') ?? ''
  const login = findLogin(context, provider, state)
  return current.state === digest(state) || isSpent(context, login, state, code)
}
