import type { Identity, Tokens } from '../../types/index.js'
import type { StartedLogin } from '../login/login-record.js'
import { countAttempt } from '../login/loop-counter.js'
import type { Provider } from '../registry/provider.js'
import type { LoginDetails } from '../sessions/login.js'
import type { Account } from '../users/identity.js'
import { authenticatedAt, identifyLogin } from '../users/login-identity.js'
import { digest } from '../util/crypto.js'
import { configError } from '../util/errors.js'
import type { RequestContext } from '../web/request-context.js'
import { runHandler, unsentReply } from './app-handler.js'
import { connect, keepsTokens } from './keep-tokens.js'
import { userToLink } from './linking.js'
import type { SignIn } from './sign-in.js'
import { rememberAlgorithm } from './usual-algorithm.js'

/** A started login whose provider has proved who is there. */
export interface ProvenLogin {
  provider: Provider
  account: Account
  tokens: Tokens
  started: Pick<StartedLogin, 'state' | 'record'>
}

/**
 * Where every login completes: `resolve_user`, `on_login`, the connection, the session and the way
 * back. It checks no proof; that is the caller's part. Nothing is stored until the app has agreed.
 */
export async function completeLogin(
  signIn: SignIn,
  context: RequestContext,
  login: ProvenLogin
): Promise<void> {
  const { sessions, webApp } = signIn
  const { provider, account, tokens, started } = login
  const { extra } = started.record

  const current = await userToLink(signIn, context.request, provider, started.record)
  const identified = await identifyLogin(webApp, provider, account, { tokens, current })
  const { identity } = identified
  if (extra.guarded && sessions !== undefined) countAttempt(context, started.state)
  if (await answeredByApp(signIn, context, { identity, tokens })) return

  const isConnection = keepsTokens(provider)
  if (isConnection) await connect(webApp, provider, identity, tokens)
  if (sessions !== undefined) {
    await rememberAlgorithm(webApp.store, provider, tokens, sessions.max_age)
    const details = { ...identified, ...detailsOf(login) }
    await sessions.start(context.reply, details, isConnection ? undefined : tokens)
  }
  return signIn.sendBack(context, provider, extra.return_to)
}

/** What a session keeps of a login, beside its identity and its tokens. */
function detailsOf({ provider, tokens, started }: ProvenLogin): Omit<LoginDetails, 'identity'> {
  return {
    client: provider.id,
    asked: started.record.scope,
    asked_acr: started.record.extra.acr,
    state: digest(started.state),
    authenticated_at: authenticatedAt(tokens)
  }
}

/** Runs `on_login`, and tells whether that has sent a reply of its own. */
async function answeredByApp(
  { settings: { on_login } }: SignIn,
  context: RequestContext,
  login: { identity: Identity; tokens: Tokens }
): Promise<boolean> {
  if (on_login === undefined) return false
  const { request, reply, webApp } = context
  const outcome = await runHandler(context, 'on_login', () => on_login(login, request, reply))
  if (outcome === 'stalled') {
    // It may yet mean to refuse, so no session starts.
    throw configError(`${unsentReply('on_login')} (waited ${webApp.timeout} s, option "timeout").`)
  }
  if (outcome === 'returned false') {
    request.log.warn(
      'routes.on_login returned false, which does not refuse a login; ' +
        'to refuse, throw an error with statusCode 403.'
    )
  }
  return outcome === 'sent'
}
