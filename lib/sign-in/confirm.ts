import type { Provider } from '../registry/provider.js'
import type { RequestContext } from '../web/request-context.js'
import { digest, randomText, sameText } from '../util/crypto.js'
import { homeUrl, sendConfirmPage } from './pages.js'
import type { SignIn } from './sign-in.js'
import { pickLogin } from './current-login.js'

/*
 * A login at a new provider joins the session and becomes its identity, and a provider may
 * approve with no click. So where another site began such a login, the user must confirm it on a
 * page of ours.
 */

export const CONFIRMED = 'oauth2_confirmed'
const COOKIE = 'confirm'

const proofOf = (key: string, provider: Provider): string => digest(`${key} ${provider.id}`)

/** Whether somebody is signed in, and their session has never had this provider. */
export async function isNewToSession(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider
): Promise<boolean> {
  const session = await signIn.sessions?.joinedByLogin(context.request)
  if (!session) return false
  const known = session.logins.some(
    ({ identity, client }) => identity.provider === provider.name && client === provider.id
  )
  return (
    !known && (await pickLogin(signIn.webApp.registry, session.logins, undefined)) !== undefined
  )
}

/** Sends a page whose button leads to `path` with `params`, and a proof no other site can know. */
export async function askToConfirm(
  signIn: SignIn,
  context: RequestContext,
  provider: Provider,
  path: string,
  params: URLSearchParams
): Promise<void> {
  const key = context.cookies.get(COOKIE) ?? randomText()
  context.cookies.set(COOKIE, key, context.webApp.login_max_age)
  const query = new URLSearchParams(params)
  query.set(CONFIRMED, proofOf(key, provider))
  const links = { confirm: `${path}?${query.toString()}`, home: homeUrl(signIn, context) }
  await sendConfirmPage(context.reply, provider.settings.title, links)
}

/** Whether this request is the click on that button. A proof works once. */
export function takeConfirmation(
  { cookies }: RequestContext,
  provider: Provider,
  params: URLSearchParams
): boolean {
  const key = cookies.get(COOKIE)
  const proof = params.get(CONFIRMED)
  if (key === undefined || proof === null) return false
  if (!sameText(proof, proofOf(key, provider))) return false
  cookies.delete(COOKIE)
  return true
}
