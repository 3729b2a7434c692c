import { digest } from '../util/crypto.js'
import { now } from '../util/time.js'
import type { RequestContext } from '../web/request-context.js'

/*
 * Counts the logins that a guard has started in quick succession, and that brought it no session.
 * Where the provider needs no click, nothing else would stop the browser from looping for ever.
 */

/** It holds `<count>.<expiry>.<start of the digest of the last login's state>`. */
const COOKIE = 'rounds'
const MAX_ATTEMPTS = 3
const WINDOW_SECONDS = 20

function readAttempts({ cookies }: RequestContext): { count: number; last?: string } {
  const [count, until, last] = cookies.get(COOKIE)?.split('.') ?? []
  return now() < Number(until) ? { count: Number(count) || 0, last } : { count: 0 }
}

export function countAttempt(context: RequestContext, state: string): void {
  const mark = digest(state).slice(0, 8)
  const { count, last } = readAttempts(context)
  if (last === mark) return
  const next = Math.min(count, MAX_ATTEMPTS) + 1
  const until = Math.ceil(now()) + WINDOW_SECONDS
  context.cookies.set(COOKIE, `${next}.${until}.${mark}`, WINDOW_SECONDS)
}

/** Resets the count if the last attempt succeeded, that is, if it made the session's `latest` login. */
export function settleAttempts(
  context: RequestContext,
  latest: { state: string } | undefined
): void {
  const { last } = readAttempts(context)
  if (last !== undefined && latest?.state.startsWith(last)) resetAttempts(context)
}

export function isLooping(context: RequestContext): boolean {
  return readAttempts(context).count >= MAX_ATTEMPTS
}

export function resetAttempts({ cookies }: RequestContext): void {
  cookies.delete(COOKIE)
}
