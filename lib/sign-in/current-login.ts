import type { Awaitable, SessionEntry } from '../../types/index.js'
import type { Registry } from '../registry/registry.js'
import type { SessionLogin } from '../sessions/login.js'
import { isLive } from '../sessions/record.js'
import { andThen } from '../util/awaitable.js'
import type { RequestContext } from '../web/request-context.js'
import { stillCounts } from './login-tokens.js'
import type { SignIn } from './sign-in.js'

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
export async function currentLogin(
  signIn: SignIn | undefined,
  { webApp: { registry }, request }: RequestContext,
  name?: string
): Promise<SessionLogin | undefined> {
  if (name !== undefined) registry.expect(name)
  const session = await signIn?.revalidation?.currentSession(request)
  return pickLogin(registry, session?.logins ?? [], name)
}

/** `reply.oauth2.session()`. */
export async function sessionEntry(
  signIn: SignIn | undefined,
  context: RequestContext
): Promise<SessionEntry | null> {
  if ((await currentLogin(signIn, context)) === undefined) return null
  return signIn!.sessions!.entry(context.request)
}
