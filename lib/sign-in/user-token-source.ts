import type { Store, TokenSource } from '../../types/index.js'
import { connectionTokens } from '../tokens/connections.js'
import { sourceOf } from '../tokens/source.js'
import { storedTokens, type TokenRecord } from '../tokens/stored-tokens.js'
import { configError, hasCode, loginRequired } from '../util/errors.js'
import type { RequestContext } from '../web/request-context.js'
import { currentLogin } from './current-login.js'
import { keepsTokens } from './keep-tokens.js'
import type { SignIn } from './sign-in.js'

/** The tokens that the session holds for its login at `name`, else the user's connection. */
export function userTokenSource(
  signIn: SignIn | undefined,
  context: RequestContext,
  name: string
): TokenSource {
  const sessions = signIn?.sessions
  if (sessions === undefined) {
    throw configError(
      'the signed-in user\'s tokenSource needs "routes" and sessions; ' +
        'otherwise pass { tokens, on_refresh }.',
      name
    )
  }
  const { webApp } = sessions
  const { request } = context

  return sourceOf(context.webApp, name, async (provider, rejected) => {
    const login = await currentLogin(signIn, context, name)
    const session = await sessions.of(request)
    const record = session && login && sessions.tokenRecordOf(session, login)
    if (record) {
      return storedTokens(webApp, provider, record, rejected).catch(async (error: unknown) => {
        // Otherwise a guard would go on admitting a user whom only a new login can help.
        if (await isLost(webApp.store, record, error)) {
          await sessions.applyAnswers(request, new Map([[login.id, undefined]]))
        }
        throw error
      })
    }

    const user = (await currentLogin(signIn, context))?.identity.user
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
