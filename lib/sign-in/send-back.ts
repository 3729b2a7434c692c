import type { Awaitable } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { noteRelay } from '../web/arrival.js'
import type { RequestContext } from '../web/request-context.js'
import { frontEndUrl, localPath } from '../web/return-to.js'
import type { SignIn } from './sign-in.js'

/** Ends a callback. `return_to` is checked again, as a visitor may have rewritten the login. */
export function sendBack(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  return_to: string | undefined
): Awaitable<undefined> {
  const target = localPath(context.base, return_to) ?? frontEndUrl(context, return_to)
  if (target !== undefined) noteRelay(context)
  return context.redirect(signIn.link(context, target ?? signIn.landingOf(provider)))
}
