import type { AppOAuth2, ReplyOAuth2 } from '../../types/index.js'
import { logout } from '../routes/logout.js'
import { authUrl, getToken, ownClaims, ownLogoutUrl, returnUrl } from '../routes/own-routes.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { sessionEntry, currentLogin } from '../sign-in/current-login.js'
import { giveNonce } from '../sign-in/nonces.js'
import { signInByProof } from '../sign-in/proofs.js'
import { startWithIntent } from '../sign-in/start.js'
import { updateSession } from '../sign-in/update-session.js'
import { userTokenSource } from '../sign-in/user-token-source.js'
import { publicError, statusOf } from '../web/public-error.js'
import type { RequestContext } from '../web/request-context.js'
import { connectButton } from './button.js'
import { templateOptions } from './template-options.js'

/** `reply.oauth2`. Its members are closures, so each works on its own in a template. */
export function replyApi(
  api: AppOAuth2,
  context: RequestContext,
  signIn: SignIn | undefined
): ReplyOAuth2 {
  return {
    authUrl: (name, ...given) => authUrl(signIn, context, name, templateOptions(given)),
    getToken: (name, options) => getToken(signIn, context, name, options),
    startLogin: (name, options) =>
      startWithIntent(signIn, context, name, options).catch(hideCause(context)),
    signIn: (name, proof) => signInByProof(signIn, context, name, proof).catch(hideCause(context)),
    nonce: name => giveNonce(signIn, context, name),
    returnUrl: return_to => returnUrl(signIn, context, return_to),
    updateSession: changes => updateSession(signIn, context, changes),
    connectButton: (name, ...given) => connectButton(signIn, context, name, templateOptions(given)),
    identity: async name => (await currentLogin(signIn, context, name))?.identity ?? null,
    session: () => sessionEntry(signIn, context),
    logout: async options => context.reachable(await logout(signIn, context, options)),
    // Not first: in V8, adding members after a leading spread is many times slower.
    ...api,
    jwtDecode: (name, token, options) =>
      token === undefined
        ? ownClaims(signIn, context, name, options)
        : api.jwtDecode(name, token, options),
    logoutUrl: (name, ...given) => ownLogoutUrl(context, name, templateOptions(given)),
    tokenSource: (name, from) =>
      from === undefined ? userTokenSource(signIn, context, name) : api.tokenSource(name, from)
  }
}

/** A failure of the store or of `resolve_user` may name inner addresses; a refusal does not. */
function hideCause({ request }: RequestContext): (error: unknown) => never {
  return error => {
    throw statusOf(error) >= 500 ? publicError(request, error) : error
  }
}
