import type { FastifyReply, FastifyRequest } from 'fastify'
import type { AnyServerGuard, Awaitable } from '../../types/index.js'
import { andThen } from '../util/awaitable.js'
import { configError, loginRequired } from '../util/errors.js'
import { logFailure } from '../web/public-error.js'
import { schemeOf } from './authorization-header.js'
import { judgesOf, toGuard } from './guard.js'
import { carryOut, Refusal, verdictOf, type Judge } from './verdict.js'

interface Refused {
  judge: Judge
  refusal: Refusal
}

/** A guard that admits whom any of `guards` admits. A nested one counts as its members. */
export function anyOf(...guards: unknown[]): AnyServerGuard {
  if (guards.length === 0) throw configError('anyOf got no guards, so nobody could pass.')
  const all = guards.flatMap((guard, index) => judgesOf(guard) ?? refuseArgument(index))
  const ofTokens = all.filter(judge => judge.reads === 'token')

  return toGuard(all, (request, reply) => {
    // A bad token must never fall back on a cookie.
    const hasToken = schemeOf(request.headers.authorization ?? '') !== undefined
    const judges = hasToken ? ofTokens : all
    if (judges.length > 0) return askInTurn(judges, request, reply, [])
    throw loginRequired(undefined, 'This route takes no access token; send the session alone.')
  })
}

/** It recurses rather than loops, and so makes no promise where no judge does. */
function askInTurn(
  judges: readonly Judge[],
  request: FastifyRequest,
  reply: FastifyReply,
  refused: Refused[]
): Awaitable<boolean> {
  const judge = judges[refused.length]
  if (judge === undefined) {
    const chosen = toAnswerWith(refused)
    logFailures(request, refused, chosen)
    return carryOut(chosen.judge, chosen.refusal, request, reply)
  }
  return andThen(verdictOf(judge, request, reply), verdict => {
    if (verdict instanceof Refusal) {
      return askInTurn(judges, request, reply, [...refused, { judge, refusal: verdict }])
    }
    logFailures(request, refused)
    return carryOut(judge, verdict, request, reply)
  })
}

/** A guard that failed might have admitted the caller, who must not be told to sign in again. */
function toAnswerWith(refused: Refused[]): Refused {
  const failed = refused.filter(({ refusal }) => refusal.failure !== undefined)
  return failed.find(({ refusal }) => refusal.failure!.status === 503) ?? failed[0] ?? refused[0]!
}

/** Only the failure that is `answered` reaches the error handler. */
function logFailures(request: FastifyRequest, refused: Refused[], answered?: Refused): void {
  for (const each of refused) {
    const { failure } = each.refusal
    if (failure && each !== answered) logFailure(request, failure.error, 'A guard in anyOf failed.')
  }
}

function refuseArgument(index: number): never {
  throw configError(
    `Argument ${index + 1} of anyOf is no guard; pass what requireLogin(), requireBearer() or ` +
      'anyOf() returns, each as an argument of its own. A check of yours goes into "allow".'
  )
}
