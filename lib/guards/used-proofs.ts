import type { Awaitable, Store } from '../../types/index.js'
import { OAuth2Error } from '../util/errors.js'
import { now } from '../util/time.js'

const SWEEP_INTERVAL = 5
/** A used proof is stored with no content but the version of this format. */
const VERSION = '1'

/**
 * The DPoP proofs that this process has taken. Unlike a cache it forgets none before its time,
 * since that one could be used again: when it is full, it refuses. That bounds the store's too.
 */
export class UsedProofs {
  readonly #expiries = new Map<string, number>()
  readonly #max: number
  #sweptAt = 0

  constructor(max: number) {
    this.#max = max
  }

  /** Records a proof, and says whether it was new. `shared` is a store that other processes use. */
  claim(id: string, expires_at: number, shared?: Store): Awaitable<boolean> {
    this.#sweep()
    if (this.#expiries.has(id)) return false
    if (this.#expiries.size >= this.#max) {
      const problem = `This process remembers ${this.#max} DPoP proofs, and has no room for more.`
      throw new OAuth2Error('OAUTH2_UNAVAILABLE', problem, { retry_after: SWEEP_INTERVAL })
    }
    this.#expiries.set(id, expires_at)
    if (shared === undefined) return true
    return shared.swap(`dpop:${id}`, undefined, VERSION, expires_at - now())
  }

  #sweep(): void {
    const time = now()
    // The clock may have been set back.
    if (Math.abs(time - this.#sweptAt) < SWEEP_INTERVAL) return
    this.#sweptAt = time
    for (const [id, expires_at] of this.#expiries) {
      if (expires_at <= time) this.#expiries.delete(id)
    }
  }
}

/** One for the process, since apps and scopes may share a memory store. */
export const usedProofs = new UsedProofs(500_000)
