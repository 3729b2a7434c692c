import type { Overrides } from '../config/readers.js'
import { callbackParams } from '../login/finish-login.js'
import { isLooping, resetAttempts } from '../login/loop-counter.js'
import { otherHost } from '../login/other-host.js'
import { startLogin, type StartOptions } from '../login/start-login.js'
import type { Provider } from '../registry/provider.js'
import { loginRequired } from '../util/errors.js'
import { pathOf, underBase } from '../util/url.js'
import { wasSentHere } from '../web/arrival.js'
import { sharesSession } from '../web/origins.js'
import type { RequestContext } from '../web/request-context.js'
import { absoluteTarget, returnTarget } from '../web/return-to.js'
import type { StartedLogin } from '../login/login-record.js'
import { findLogin } from '../login/started-logins.js'
import { askToConfirm, isNewToSession, takeConfirmation } from './confirm.js'
import { fromQuery, toQuery, type Launch } from './launch-query.js'
import { linkableSessions } from './linking.js'
import type { SignIn } from './sign-in.js'

const LOOPING =
  'signing in keeps starting again, as no usable session comes back; check that cookies are ' +
  "allowed, that all processes share one store, that the callback is on this page's host, " +
  'and that on_login and on_error do not redirect to a guarded page.'

/** What a request to a built-in route was doing, so that the error page can offer it again. */
export interface Attempt {
  provider: Provider
  /** The login that a callback names. Finishing it may delete its cookie, so it is noted here. */
  started?: StartedLogin
}

declare module '../web/request-context.js' {
  interface RequestContext {
    attempt?: Attempt
  }
}

export function attemptAt(
  context: RequestContext,
  provider: Provider,
  params: URLSearchParams
): Attempt {
  const found = findLogin(context, provider, params.get('state') ?? '')
  return { provider, started: typeof found === 'string' ? undefined : found }
}

/** `GET /oauth2/<name>`. */
export async function launchRoute(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider
): Promise<void> {
  context.attempt = { provider }
  const query = callbackParams(context)
  const options = fromQuery(signIn, provider, query)
  const confirmed = takeConfirmation(context, provider, query)
  await launch(signIn, context, provider, { ...options, confirmed })
}

/** Sends the browser to the provider. */
export async function launch(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  given: Launch
): Promise<void> {
  if (given.guarded && isLooping(context)) {
    resetAttempts(context)
    throw loginRequired(provider.name, LOOPING)
  }
  const options = { ...given, return_to: returnTarget(context, given.return_to) }
  const redirect_uri = underBase(context.base, signIn.callbackOf(provider))
  const path = pathOf(context.base) + signIn.routeOf(provider.name)

  // The login cookie must be set on the host that gets the callback.
  const callback = options.moved ? undefined : otherHost(context, redirect_uri)?.callback
  if (callback !== undefined) {
    // Where this host gets the session too, the browser can come back to it.
    if (sharesSession(context, callback)) {
      options.return_to = absoluteTarget(context, options.return_to ?? signIn.landingOf(provider))
    }
    return context.redirect(`${callback.origin}${path}?${toQuery(options).toString()}`)
  }

  const isUnasked = !options.confirmed && wasSentHere(context)
  if (isUnasked && (await isNewToSession(signIn, context, provider))) {
    return askToConfirm(signIn, context, provider, path, toQuery(options))
  }

  const login: StartOptions = {
    ...options,
    redirect_uri,
    authorize_query: authorizeQuery(options),
    silent: options.hints?.prompt === 'none' || undefined
  }
  if (!options.no_link) login.linkable = linkableSessions(signIn, context.request, login)
  return context.redirect(await startLogin(context, provider, login))
}

function authorizeQuery({ hints = {}, acr }: Launch): Overrides {
  const query: Overrides = Object.entries(hints)
  if (acr !== undefined) query.push(['acr_values', acr.join(' ')])
  return query
}
