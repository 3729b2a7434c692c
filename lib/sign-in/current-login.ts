import type { FastifyRequest } from 'fastify'
import type { Awaitable, SessionEntry, Store, TokenSource } from '../../types/index.js'
import type { Registry } from '../registry/registry.js'
import { configError, hasCode, loginRequired } from '../util/errors.js'
import type { RequestContext } from '../web/request-context.js'
import { sourceOf } from '../tokens/source.js'
import { sessionGrant } from './login-tokens.js'
import { stillCounts } from './login-provider.js'
import { connectionTokens } from '../tokens/connections.js'
import { storedTokens, type TokenRecord } from '../tokens/stored-tokens.js'
import { keepsTokens } from './keep-tokens.js'
import { andThen } from '../util/awaitable.js'
import { isLive, type Session, type SessionLogin } from './browser-session.js'
import type { SignIn } from './sign-in.js'

/** This browser's session, for whatever admits a user or tells who they are. */
export function currentSession(
  { currentSessions }: SignIn,
  request: FastifyRequest
): Awaitable<Session | null> {
  return currentSessions === undefined ? null : currentSessions.of(request)
}

/**
 * The first of `logins` that still counts, at `name` if that is given. Every guarded request comes
 * here, so it recurses rather than loops, and makes no promise where the provider is known.
 */
export function pickLogin(
  registry: Registry,
  logins: readonly SessionLogin[],
  name: string | undefined,
  from = 0
): Awaitable<SessionLogin | undefined> {
  const login = logins[from]
  if (login === undefined) return undefined
  const { provider } = login.identity
  if ((name !== undefined && provider !== name) || !isLive(login)) {
    return pickLogin(registry, logins, name, from + 1)
  }
  return andThen(registry.find(provider), found =>
    stillCounts(login, found) ? login : pickLogin(registry, logins, name, from + 1)
  )
}

/** This browser's latest login, at `name` if that is given. */
export async function signedIn(
  { webApp: { registry }, request }: RequestContext,
  signIn: SignIn | undefined,
  name?: string
): Promise<SessionLogin | undefined> {
  if (name !== undefined) registry.expect(name)
  if (signIn === undefined) return undefined
  const session = await currentSession(signIn, request)
  return pickLogin(registry, session?.logins ?? [], name)
}

/** `reply.oauth2.session()`. */
export async function sessionEntry(
  context: RequestContext,
  signIn: SignIn | undefined
): Promise<SessionEntry | null> {
  if ((await signedIn(context, signIn)) === undefined) return null
  return signIn!.sessions!.entry(context.request)
}

/** The tokens that the session holds for its login at `name`, else the user's connection. */
export function userTokenSource(
  context: RequestContext,
  signIn: SignIn | undefined,
  name: string
): TokenSource {
  const sessions = signIn?.sessions
  if (signIn === undefined || sessions === undefined) {
    throw configError(
      'the signed-in user\'s tokenSource needs "routes" and sessions; ' +
        'otherwise pass { tokens, on_refresh }.',
      name
    )
  }
  const { webApp } = signIn
  const { request } = context

  return sourceOf(context.webApp, name, async (provider, rejected) => {
    const login = await signedIn(context, signIn, name)
    const session = await sessions.of(request)
    const grant = session && login && sessionGrant({ webApp, sessions }, session, login)
    if (grant) {
      return storedTokens(webApp, provider, grant, rejected).catch(async (error: unknown) => {
        // Otherwise a guard would go on admitting a user whom only a new login can help.
        if (await isLost(webApp.store, grant, error)) await sessions.drop(request, login)
        throw error
      })
    }

    const user = (await signedIn(context, signIn))?.identity.user
    if (user !== undefined && keepsTokens(provider)) {
      return connectionTokens(webApp, provider, user.id, rejected)
    }
    if (login === undefined) throw loginRequired(name, 'nobody is signed in with it.')
    throw loginRequired(name, 'the session holds no tokens; sign in again.')
  })
}

async function isLost(store: Store, { entry }: TokenRecord, error: unknown): Promise<boolean> {
  if (!hasCode(error, 'OAUTH2_LOGIN_REQUIRED')) return false
  return entry.decode(await store.get(entry.key)) === undefined
}
