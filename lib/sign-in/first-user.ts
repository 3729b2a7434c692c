import type { FastifyRequest } from 'fastify'
import type { Tokens } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { storedTokens, type TokenRecord } from '../tokens/stored-tokens.js'
import type { Answers } from '../sessions/changes.js'
import type { SessionLogin } from '../sessions/login.js'
import { isLive } from '../sessions/record.js'
import type { Session } from '../sessions/session.js'
import type { Identified } from '../users/identity.js'
import { identifyLogin } from '../users/login-identity.js'
import type { WebApp } from '../web/web-app.js'
import type { BrowserSessions } from './browser-session.js'
import { countingProvider, tokensOfAccount } from './login-tokens.js'
import { isRefusal } from './renew-login.js'

/* A session from before `resolve_user` or `roles_from` was set gets both at its first read. */

export function lacksUserOrRoles({ options, registry }: WebApp, login: SessionLogin): boolean {
  const { user, provider } = login.identity
  if (user === undefined && options.resolve_user !== undefined) return isLive(login)
  if (login.provider_roles !== undefined) return false
  return registry.known(provider)?.config.own.roles_from !== undefined && isLive(login)
}

/** A page's requests come together, and `resolve_user` must not create a user for each. */
export function addUserAndRoles(
  sessions: BrowserSessions,
  request: FastifyRequest,
  { logins }: Session
): Promise<Session | null> {
  return sessions.withLock(logins[0]!, () => identifyAll(sessions, request))
}

/** Nothing is written until every login has its answer, so a failure leaves the session alone. */
async function identifyAll(
  sessions: BrowserSessions,
  request: FastifyRequest
): Promise<Session | null> {
  const { webApp } = sessions
  const session = await sessions.reload(request)
  if (session === null) return null

  const answers: Answers = new Map()
  for (const login of session.logins.filter(each => lacksUserOrRoles(webApp, each))) {
    answers.set(login.id, await identify(sessions, session, login))
  }
  return answers.size === 0 ? session : sessions.applyAnswers(request, answers)
}

/** `undefined` for a login that is refused, or has stopped counting. */
async function identify(
  sessions: BrowserSessions,
  session: Session,
  login: SessionLogin
): Promise<Identified | undefined> {
  const { webApp } = sessions
  const provider = await countingProvider(webApp.registry, login)
  const record = provider && (await tokensOfAccount(sessions, provider, session, login))
  if (provider === undefined || record === undefined) return undefined

  const tokens = await bestTokens(webApp, provider, record)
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
  record: TokenRecord
): Promise<Tokens | undefined> {
  try {
    return await storedTokens(webApp, provider, record)
  } catch {
    return record.entry.decode(await webApp.store.get(record.entry.key))
  }
}
