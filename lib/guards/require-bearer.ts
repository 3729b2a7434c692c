import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { AppOAuth2, Awaitable, Identity } from '../../types/index.js'
import { andThen } from '../util/awaitable.js'
import { missingScopes } from '../util/scope.js'
import type { WebApp } from '../web/web-app.js'
import { setChallenge, withChallenge, type Terms } from './bearer-challenge.js'
import { readBearerOptions, type BearerSettings } from './bearer-options.js'
import { BearerTokens } from './bearer-tokens.js'
import { authenticationProblem, hasRole, roleError, STEP_UP, stepUpError } from './demands.js'
import { admit, scopeError, toGuard } from './guard.js'
import { checkPossession } from './possession.js'
import { publishMetadata } from './resource-metadata.js'

/** `requireBearer` for one registration, whose guards share what they remember. */
export function bearerGuards(app: FastifyInstance, webApp: WebApp): AppOAuth2['requireBearer'] {
  const tokens = new BearerTokens(webApp)

  /** A guarded bearer request. For a token that is remembered, only a proof makes it wait. */
  function checkRequest(
    request: FastifyRequest,
    reply: FastifyReply,
    settings: Terms
  ): Awaitable<true> {
    const { rules } = settings
    const verified = tokens.verify(request.headers.authorization ?? '', rules)
    const proven = andThen(verified, token => checkPossession(webApp, reply, token, rules.dpop))
    const caller = andThen(proven, token => {
      checkAuthentication(reply, token.identity, settings)
      checkScope(reply, token.identity, settings)
      // `resolve_user` may create a user, so it comes after all that the token alone decides.
      return rules.user ? tokens.identify(token) : token.identity
    })
    return andThen(caller, identity => {
      checkRoles(identity, settings)
      return admit(request, identity, settings.allow)
    })
  }

  return (names, options) => {
    const settings = readBearerOptions(webApp, names, options)
    const metadataUrl = settings.metadata && publishMetadata(app, webApp, settings)
    const terms = { ...settings, metadataUrl }
    return toGuard(withChallenge(terms, (request, reply) => checkRequest(request, reply, terms)))
  }
}

/** The challenge is that of RFC 9470, section 3. */
function checkAuthentication(
  reply: FastifyReply,
  { provider, claims }: Identity,
  terms: Terms
): void {
  const problem = authenticationProblem(claims ?? {}, terms)
  if (problem === undefined) return
  const { acr, max_age } = terms
  setChallenge(reply, terms, {
    error: STEP_UP,
    acr_values: acr?.join(' '),
    max_age: max_age?.toString()
  })
  throw stepUpError(provider, problem)
}

function checkScope(reply: FastifyReply, identity: Identity, terms: Terms): void {
  const { scope } = terms
  if (scope === undefined) return
  const missing = missingScopes(identity.scope, scope)
  if (missing.length === 0) return
  setChallenge(reply, terms, { error: 'insufficient_scope', scope: scope.join(' ') })
  throw scopeError(identity, missing)
}

function checkRoles(identity: Identity, { roles }: BearerSettings): void {
  if (roles !== undefined && !hasRole(identity, roles)) throw roleError(identity, roles)
}
