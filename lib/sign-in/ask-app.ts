import type { FastifyRequest } from 'fastify'
import type { Tokens } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { storedTokens, type TokenRecord } from '../tokens/stored-tokens.js'
import type { Answers } from '../sessions/changes.js'
import type { SessionLogin } from '../sessions/login.js'
import { isLive } from '../sessions/record.js'
import type { Session } from '../sessions/session.js'
import type { Identified } from '../users/identity.js'
import { identifyLogin, NO_TOKENS } from '../users/login-identity.js'
import type { WebApp } from '../web/web-app.js'
import type { BrowserSessions } from './browser-session.js'
import { countingProvider, tokensOfAccount } from './login-tokens.js'
import { isRefusal, renewUser } from './renew-login.js'

/*
 * Asks the app about a session's logins before the session is used, with no word from a provider.
 * That is due after `sessions.renew`, and for a session from before `resolve_user` or `roles_from`
 * was set.
 */

export function awaitsApp(webApp: WebApp, { record }: Session, login: SessionLogin): boolean {
  const isRenewed = login.renewal === record.renewal || webApp.options.resolve_user === undefined
  return (!isRenewed || lacksUserOrRoles(webApp, login)) && isLive(login)
}

function lacksUserOrRoles({ options, registry }: WebApp, login: SessionLogin): boolean {
  const { user, provider } = login.identity
  if (user === undefined && options.resolve_user !== undefined) return true
  if (login.provider_roles !== undefined) return false
  return registry.known(provider)?.config.own.roles_from !== undefined
}

/** A page's requests come together, and `resolve_user` must not create a user for each. */
export function askApp(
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
  for (const login of session.logins.filter(each => awaitsApp(webApp, session, each))) {
    const answer = await identify(sessions, session, login)
    answers.set(login.id, answer && { ...answer, renewal: session.record.renewal })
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
  if (provider === undefined) return undefined
  const record = await tokensOfAccount(sessions, provider, session, login)
  const tokens = record && (await bestTokens(webApp, provider, record))
  try {
    if (!lacksUserOrRoles(webApp, login)) {
      return await renewUser(webApp, provider, login, { tokens })
    }
    if (tokens === undefined && !login.asks_app_only) return undefined
    return await identifyLogin(webApp, provider, login.identity, {
      intent: 'revalidate',
      revalidating: true,
      tokens: tokens ?? NO_TOKENS,
      current: login.renewal === session.record.renewal ? login.identity.user : undefined
    })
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
