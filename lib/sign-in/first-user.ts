import type { FastifyRequest } from 'fastify'
import type { Tokens } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { storedTokens, type TokenRecord } from '../tokens/stored-tokens.js'
import { identifyLogin, type Identified } from '../users/identify.js'
import type { WebApp } from '../web/web-app.js'
import type { Answers } from '../sessions/changes.js'
import { loginGrant, withLoginLock, type SessionServices } from './login-tokens.js'
import { countingProvider } from './login-provider.js'
import { isRefusal } from './renew-login.js'
import { isLive, type Session, type SessionLogin } from './browser-session.js'

/* A session from before `resolve_user` or `roles_from` was set gets both at its first read. */

export function lacksUserOrRoles({ options, registry }: WebApp, login: SessionLogin): boolean {
  const { user, provider } = login.identity
  if (user === undefined && options.resolve_user !== undefined) return isLive(login)
  if (login.provider_roles !== undefined) return false
  return registry.known(provider)?.config.own.roles_from !== undefined && isLive(login)
}

/** A page's requests come together, and `resolve_user` must not create a user for each. */
export function addUserAndRoles(
  services: SessionServices,
  request: FastifyRequest,
  { logins }: Session
): Promise<Session | null> {
  return withLoginLock(services, logins[0]!, () => identifyAll(services, request))
}

/** Nothing is written until every login has its answer, so a failure leaves the session alone. */
async function identifyAll(
  services: SessionServices,
  request: FastifyRequest
): Promise<Session | null> {
  const { webApp, sessions } = services
  const session = await sessions.reload(request)
  if (session === null) return null

  const answers: Answers = new Map()
  for (const login of session.logins.filter(each => lacksUserOrRoles(webApp, each))) {
    answers.set(login.id, await identify(services, session, login))
  }
  return answers.size === 0 ? session : sessions.applyAnswers(request, answers)
}

/** `undefined` for a login that is refused, or has stopped counting. */
async function identify(
  services: SessionServices,
  session: Session,
  login: SessionLogin
): Promise<Identified | undefined> {
  const { webApp } = services
  const provider = await (await countingProvider(webApp.registry, login))?.ready()
  const grant = provider && (await loginGrant(services, provider, session, login))
  if (provider === undefined || grant === undefined) return undefined

  const tokens = await bestTokens(webApp, provider, grant)
  if (tokens === undefined) return undefined
  try {
    const context = { tokens, current: login.identity.user, revalidating: true }
    return await identifyLogin(webApp, provider, login.identity, context)
  } catch (error) {
    if (isRefusal(error)) return undefined
    throw error
  }
}

/** Valid tokens where they can be had. A login outlives its access token, so expired ones do. */
async function bestTokens(
  webApp: WebApp,
  provider: Provider,
  grant: TokenRecord
): Promise<Tokens | undefined> {
  try {
    return await storedTokens(webApp, provider, grant)
  } catch {
    return grant.entry.decode(await webApp.store.get(grant.entry.key))
  }
}
