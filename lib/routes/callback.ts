import type { Identity, Tokens } from '../../types/index.js'
import { stateError } from '../flows/callback.js'
import { profile } from '../flows/profile.js'
import type { Provider } from '../registry/provider.js'
import type { StartedLogin } from '../login/login-record.js'
import type { LoginDetails } from '../sessions/login.js'
import { connect, keepsTokens } from '../sign-in/keep-tokens.js'
import { identifyLogin, type Identified } from '../users/identify.js'
import { authenticatedAt, loginIdentity } from '../users/login-identity.js'
import { configError, hasCode } from '../util/errors.js'
import { callbackParams, finishLogin } from '../login/finish-login.js'
import { findLogin, isSpent } from '../login/started-logins.js'
import type { RequestContext } from '../web/request-context.js'
import { digest } from '../util/crypto.js'
import { hasScope } from '../util/scope.js'
import { quote } from '../util/text.js'
import { pathOf, underBase, withoutQuery } from '../util/url.js'
import { runHandler, unsentReply } from '../sign-in/app-handler.js'
import { attemptAt, attempts } from '../sign-in/attempt.js'
import { rememberAlgorithm } from './backchannel.js'
import { askToConfirm, CONFIRMED, isNewToSession, takeConfirmation } from '../sign-in/confirm.js'
import { countAttempt } from '../login/loop-counter.js'
import { userToLink } from '../sign-in/linking.js'
import { sendBack } from '../sign-in/send-back.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { signedIn } from '../sign-in/current-login.js'
import { reloadsForStrictCookie } from './strict-cookie.js'

type FinishedLogin = Awaited<ReturnType<typeof finishLogin>>

/** `/oauth2/<name>/callback`: finishes the login, starts the session, and sends the user on. */
export async function callbackRoute(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider
): Promise<void> {
  const params = callbackParams(context)
  if (signIn.cookie?.isStrict && reloadsForStrictCookie(context, params)) return
  const attempt = attemptAt(context, provider, params)
  attempts.set(context, attempt)

  const started = attempt.login?.record
  if (started !== undefined) refuseOtherAddress(signIn, context, provider, started.redirect_uri)
  if (started?.extra.unasked && (await needsClick(signIn, context, provider, params))) {
    return askToConfirm(signIn, context, provider, ownPath(context), params)
  }
  params.delete(CONFIRMED)

  const finished = await finishOnce(signIn, context, provider, params)
  if (finished === undefined) return
  const { tokens, started: pending } = finished
  const { extra } = pending.record
  const login = await identify(signIn, context, provider, tokens, pending)
  const { identity } = login

  const { sessions, webApp } = signIn
  if (extra.guarded && sessions !== undefined) countAttempt(context, pending.state)
  if (await answeredByApp(signIn, context, { identity, tokens })) return

  const isConnection = keepsTokens(provider)
  if (isConnection) await connect(webApp, provider, identity, tokens)
  if (sessions !== undefined) {
    await rememberAlgorithm(signIn, provider, tokens)
    const details = { ...login, ...detailsOf(provider, pending, tokens) }
    await sessions.start(context.reply, details, isConnection ? undefined : tokens)
  }
  return sendBack(signIn, context, provider, extra.return_to)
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

/** Asked again here, because a session may have begun since this login did. */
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
    const { login } = attemptAt(context, provider, params)
    return sendBack(signIn, context, provider, login?.record.extra.return_to)
  }
}

/** Whether this callback has done its work already, and its user is signed in. */
async function isRepeat(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Promise<boolean> {
  const current = await signedIn(context, signIn, provider.name)
  if (current === undefined) return false
  const state = params.get('state') ?? ''
  const code = params.get('code') ?? ''
  const login = findLogin(context, provider, state)
  return current.state === digest(state) || isSpent(context, login, state, code)
}

/** Who has signed in: the provider's account, its roles, and the app's own user. */
async function identify(
  signIn: SignIn,
  { request }: RequestContext,
  provider: Provider,
  tokens: Tokens,
  { record }: StartedLogin
): Promise<Identified> {
  const account = loginIdentity(provider, await profile(provider, tokens), tokens, record.scope)
  const current = await userToLink(signIn, request, provider, record)
  return identifyLogin(signIn.webApp, provider, account, { tokens, current })
}

/** What a session keeps of a login, beside its identity and its tokens. */
function detailsOf(
  provider: Provider,
  { record, state }: StartedLogin,
  tokens: Tokens
): Omit<LoginDetails, 'identity'> {
  return {
    client: provider.id,
    asked: record.scope,
    asked_acr: record.extra.acr,
    state: digest(state),
    authenticated_at: authenticatedAt(tokens)
  }
}

/** Runs `on_login`, and tells whether that has sent a reply of its own. */
async function answeredByApp(
  { settings: { on_login } }: SignIn,
  context: RequestContext,
  login: { identity: Identity; tokens: Tokens }
): Promise<boolean> {
  if (on_login === undefined) return false
  const { request, reply, webApp } = context
  const outcome = await runHandler(context, 'on_login', () => on_login(login, request, reply))
  if (outcome === 'stalled') {
    // It may yet mean to refuse, so no session starts.
    throw configError(`${unsentReply('on_login')} (waited ${webApp.timeout} s, option "timeout").`)
  }
  if (outcome === 'returned false') {
    request.log.warn(
      'routes.on_login returned false, which does not refuse a login; ' +
        'to refuse, throw an error with statusCode 403.'
    )
  }
  return outcome === 'sent'
}
