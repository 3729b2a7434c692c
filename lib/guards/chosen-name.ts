import type { Awaitable } from '../../types/index.js'
import { isThenable } from '../util/awaitable.js'
import { OAuth2Error } from '../util/errors.js'

/** The provider's name in what a guard's function has answered. No name means 404. */
export function chosenName(answer: unknown): Awaitable<string> {
  return isThenable(answer) ? Promise.resolve(answer).then(oneName) : oneName(answer)
}

/** A list is no name, since a visitor can make one of a query parameter by repeating it. */
function oneName(answer: unknown): string {
  if (typeof answer === 'string' && answer !== '') return answer
  throw new OAuth2Error('OAUTH2_UNKNOWN_PROVIDER', 'There is no provider for this request.')
}
