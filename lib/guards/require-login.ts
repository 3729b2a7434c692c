import type { FastifyReply, FastifyRequest } from 'fastify'
import type { AnyServerGuard, Awaitable } from '../../types/index.js'
import { sendRefusalPage } from '../sign-in/pages.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { andThen } from '../util/awaitable.js'
import { OAuth2Error } from '../util/errors.js'
import { isBrowserNavigation } from '../web/fetch-metadata.js'
import { isOpenForSignIn, isSignInRoute } from '../web/open-routes.js'
import { needsOriginCheck, refuseUntrustedOrigin } from '../web/origins.js'
import { logFailure, publicError, statusOf } from '../web/public-error.js'
import { contextOf } from '../web/request-context.js'
import type { WebApp } from '../web/web-app.js'
import { hasRole, roleError } from './demands.js'
import { admit, toGuard } from './guard.js'
import { loginToJudge, hasScopes, hasUsableToken, stepUpProblem } from './login-checks.js'
import { readLoginRules, type LoginRules } from './login-rules.js'
import {
  askForLogin,
  askForScope,
  askForStepUp,
  askForToken,
  isPageView,
  loginLink
} from './send-to-login.js'

/** A guarded request. It stays synchronous where the store is, as a promise would cost the most. */
function checkLogin(
  rules: LoginRules,
  request: FastifyRequest,
  reply: FastifyReply
): Awaitable<boolean> {
  const { webApp, roles, allow } = rules
  if (isOpenForSignIn(request)) return true
  if (webApp.options.trusted_origins !== undefined && needsOriginCheck(request)) {
    refuseUntrustedOrigin(contextOf(webApp, reply))
  }

  return andThen(loginToJudge(rules, request), (login): Awaitable<boolean> => {
    if (login === undefined) return askForLogin(rules, reply)
    const { identity } = login
    if (!hasRole(identity, roles)) throw roleError(identity, roles!)
    if (!hasScopes(rules, login)) return askForScope(rules, reply, login)

    const problem = stepUpProblem(rules, login)
    if (problem !== undefined) return askForStepUp(rules, reply, login, problem)

    if (!rules.token) return admit(request, identity, allow)
    return hasUsableToken(rules, reply, login).then<boolean>(usable =>
      usable ? admit(request, identity, allow) : askForToken(rules, reply, login)
    )
  })
}

export function requireLogin(
  webApp: WebApp,
  signIn: SignIn | undefined,
  given: unknown[]
): AnyServerGuard {
  const rules = readLoginRules(webApp, signIn, given)
  rules.signIn.addGuardNeeds(rules)

  return toGuard((request, reply) => {
    try {
      const verdict = checkLogin(rules, request, reply)
      if (typeof verdict === 'boolean') return verdict
      return verdict.catch((error: unknown) => refuse(rules, reply, error))
    } catch (error) {
      return refuse(rules, reply, error)
    }
  })
}

/** Sends a page, or hands the error to the app's error handler. */
async function refuse(rules: LoginRules, reply: FastifyReply, error: unknown): Promise<false> {
  const { request } = reply
  if (!(error instanceof OAuth2Error)) throw error
  if (!wantsPage(rules, request)) {
    // A failure of the store or the provider may name inner URLs and files; a refusal does not.
    throw statusOf(error) >= 500 ? publicError(request, error) : error
  }
  logFailure(request, error, 'A guard refused the request.')
  const { signIn } = rules
  const context = contextOf(signIn.webApp, reply)
  const needsLogin = error.code === 'OAUTH2_LOGIN_REQUIRED'
  const sign_in = needsLogin ? loginLink(rules, context, error.provider) : undefined
  await sendRefusalPage(reply, error, { sign_in, home: signIn.link(context, '/') })
  return false
}

/** Inside `on_login`, a refusal is for `on_error` to see. */
function wantsPage(rules: LoginRules, request: FastifyRequest): boolean {
  if (rules.signIn.settings.pages === undefined || isSignInRoute(request)) return false
  return isPageView(rules, request) || isBrowserNavigation(request)
}
