import type { AppOAuth2, ReplyOAuth2 } from '../../types/index.js'
import { logout } from '../routes/logout.js'
import { authUrl, getToken, ownClaims, ownLogoutUrl } from '../routes/own-routes.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { sessionEntry, currentLogin } from '../sign-in/current-login.js'
import { userTokenSource } from '../sign-in/user-token-source.js'
import type { RequestContext } from '../web/request-context.js'
import { connectButton } from './button.js'
import { templateOptions } from './template-options.js'

/** The calls of `app.oauth2` that do more on a reply. */
type Replaced = 'jwtDecode' | 'logoutUrl' | 'tokenSource'

/** `reply.oauth2`. Its members are closures, so each works on its own in a template. */
export function replyApi(
  api: AppOAuth2,
  context: RequestContext,
  signIn: SignIn | undefined
): ReplyOAuth2 {
  const own: Omit<ReplyOAuth2, Exclude<keyof AppOAuth2, Replaced>> = {
    authUrl: (name, ...given) => authUrl(signIn, context, name, templateOptions(given)),
    getToken: (name, options) => getToken(signIn, context, name, options),
    connectButton: (name, ...given) => connectButton(signIn, context, name, templateOptions(given)),
    jwtDecode: (name, token, options) =>
      token === undefined
        ? ownClaims(signIn, context, name, options)
        : api.jwtDecode(name, token, options),
    logoutUrl: (name, ...given) => ownLogoutUrl(context, name, templateOptions(given)),
    identity: async name => (await currentLogin(signIn, context, name))?.identity ?? null,
    session: () => sessionEntry(signIn, context),
    tokenSource: (name, from) =>
      from === undefined ? userTokenSource(signIn, context, name) : api.tokenSource(name, from),
    logout: async options => context.reachable(await logout(signIn, context, options))
  }
  // In V8, a spread that gains members would cost a tenth of a login's start.
  return Object.assign({}, api, own)
}
