import { OAuth2Error } from '../util/errors.js'

const MAX_ATTEMPTS = 1000

/** What an attempt gives when its swap was refused. */
export const AGAIN = Symbol('again')

/**
 * Repeats a read and a swap until the swap is taken. A client that resends a command can report a
 * swap as refused that was taken, so an attempt must do no harm where its change is already made.
 */
export async function untilSwapped<T>(attempt: () => Promise<T | typeof AGAIN>): Promise<T> {
  for (let count = 0; count < MAX_ATTEMPTS; count++) {
    const result = await attempt()
    if (result !== AGAIN) return result
  }
  throw new OAuth2Error(
    'OAUTH2_UNAVAILABLE',
    `The store refused ${MAX_ATTEMPTS} swaps in a row; its "swap" must answer true when it writes.`
  )
}
