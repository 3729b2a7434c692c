import type { Identity } from '../../types/index.js'
import { jsonWithin, readOptions } from '../config/readers.js'
import { withData } from '../sessions/data.js'
import type { SessionLogin } from '../sessions/login.js'
import { isLive } from '../sessions/record.js'
import { configError, loginRequired } from '../util/errors.js'
import { isObject } from '../util/json.js'
import { LIMITS } from '../util/limits.js'
import type { RequestContext } from '../web/request-context.js'
import { currentLogin, refuseOtherCaller } from './current-login.js'
import type { SignIn } from './sign-in.js'

const UPDATE = { data: jsonWithin(LIMITS.session_data) }

/** `reply.oauth2.updateSession`. */
export async function updateSession(
  signIn: SignIn | undefined,
  context: RequestContext,
  given: unknown
): Promise<void> {
  const sessions = signIn?.sessions
  if (sessions === undefined) {
    throw configError("updateSession needs the option routes: true, and the plugin's own sessions.")
  }
  const { data } = readOptions(given, UPDATE, { what: 'updateSession member', keep: ['data'] })
  if (!isObject(given) || !('data' in given)) {
    throw configError('updateSession needs { data }; to remove the value, pass { data: null }.')
  }

  const { request } = context
  await refuseOtherCaller(signIn, context)
  // Where the session has no user, the value goes to the account that a guard has admitted.
  const admitted = await admittedLogin(signIn, context)
  const { id } = admitted ?? (await currentLogin(signIn, context)) ?? {}
  const session = await sessions.change(request, record => {
    const login = record.logins.find(each => each.id === id)
    return login && isLive(login) ? withData(record, login, data ?? undefined) : record
  })
  const login = session?.logins.find(each => each.id === id)
  if (login === undefined || !isLive(login)) {
    throw loginRequired(undefined, 'updateSession needs a signed-in user.')
  }
  if (admitted?.identity === request.identity) request.identity = login.identity
}

/** The session's login for the account in `request.identity`. */
async function admittedLogin(
  signIn: SignIn | undefined,
  context: RequestContext
): Promise<SessionLogin | undefined> {
  const identity = context.request.identity as Identity | null
  const session = await signIn?.revalidation?.currentSession(context.request)
  return session?.logins.find(
    ({ identity: { provider, profile } }) =>
      provider === identity?.provider && profile.id === identity.profile.id
  )
}
