import type { FastifyRequest } from 'fastify'
import type { User } from '../../types/index.js'
import type { LoginRecord } from '../login/login-record.js'
import type { StartOptions } from '../login/start-login.js'
import type { Provider } from '../registry/provider.js'
import { digest } from '../util/crypto.js'
import { queryIn } from '../util/url.js'
import type { SignIn } from './sign-in.js'
import { pickLogin } from './current-login.js'

/*
 * When `resolve_user` gets `current` at a callback. An app links the new account to that user for
 * good, and two people may share a browser. So it comes only where the signed-in user set out to
 * add a provider: never where the login was meant to show who is there.
 */

const STEP_UP_PARAMS = ['max_age', 'acr_values']

/** What a started login knows a session by. */
export const markOf = (session_id: string): string => digest(session_id).slice(0, 12)

/**
 * For a starting login to remember: marks of the sessions that the browser's cookies name, unless
 * the login must not link. A session never changes its user, so this needs no read of the store.
 */
export function linkableSessions(
  signIn: SignIn | undefined,
  request: FastifyRequest,
  { max_age, authorize_query = [] }: StartOptions
): string[] | undefined {
  if (signIn?.webApp.options.resolve_user === undefined) return undefined
  const isStepUp = authorize_query.some(
    ([name, value]) => STEP_UP_PARAMS.includes(name) && value !== null
  )
  if (isStepUp || max_age !== undefined) return undefined
  const marks = signIn.sessions?.idsIn(request).map(markOf)
  return marks?.length ? marks : undefined
}

/**
 * The user whom a finishing login may be linked to. The session is revalidated first, or a user
 * whom one provider has disabled could stay by linking another.
 */
export async function userToLink(
  signIn: SignIn,
  request: FastifyRequest,
  provider: Provider,
  { extra }: LoginRecord
): Promise<User | undefined> {
  const { webApp, sessions } = signIn
  if (sessions === undefined || webApp.options.resolve_user === undefined) return undefined
  await signIn.revalidation!.currentSession(request)
  const session = await sessions.joinedByLogin(request)
  if (session === null || !extra.linkable?.includes(markOf(session.keys.id))) return undefined
  // The record also has the login of a callback that overlapped with this one.
  const isKnown = session.record.logins.some(({ identity }) => identity.provider === provider.name)
  if (isKnown || alwaysStepsUp(provider)) return undefined
  return (await pickLogin(webApp.registry, session.logins, undefined))?.identity.user
}

function alwaysStepsUp({ settings: { authorize_query, authorize_url } }: Provider): boolean {
  const params = [...authorize_query, ...queryIn(authorize_url)]
  return params.some(([name]) => STEP_UP_PARAMS.includes(name))
}
