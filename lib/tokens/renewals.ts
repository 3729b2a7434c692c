import type { Store, Tokens } from '../../types/index.js'
import type { StoreEntry } from '../stores/sealed-entry.js'
import type { Background } from '../util/background.js'
import { BackoffByKey } from '../util/backoff.js'
import { hasCode, type OAuth2Error } from '../util/errors.js'
import { deepFreeze } from '../util/json.js'
import { SingleFlight } from '../util/single-flight.js'
import { now, sleep } from '../util/time.js'
import { tryLock, whileLocked, withLock, type Release } from './lock.js'

/** How long new tokens wait in memory for a store that is down. */
const MAX_UNSAVED = 3600
const BACKOFF = { free_failures: 0, first_pause: 0.5, max_pause: 30, max_retry_after: 300 }

export interface Renewal {
  entry: StoreEntry<Tokens>
  /** Whether stored tokens, which another caller put there, make this renewal needless. */
  accepts: (stored: Tokens) => boolean
  /** Runs under the lock, with what the store holds then. */
  renew: (stored: Tokens | undefined) => Promise<Tokens>
  ttl: (tokens: Tokens) => number
  /** Gets new tokens whose record was removed or replaced meanwhile. It may throw. */
  orphaned?: (tokens: Tokens) => void
  /** After a failure, answer with that failure for a growing while. */
  backs_off?: boolean
  /** Resolve to new tokens even where the store fails: the caller has another place for them. */
  gives_unsaved?: boolean
}

export interface Renewed {
  tokens: Tokens
  /** They came from the provider just now, not from the store. */
  fresh: boolean
  /** Why the store does not hold them yet. Only under `gives_unsaved`. */
  unsaved?: OAuth2Error
}

type Save = () => Promise<void>

/** Renews an entry's tokens once, however many callers and processes ask. */
export class Renewals {
  readonly #store: Store
  readonly #background: Background
  readonly #lease: number
  readonly #flights = new SingleFlight<Renewed>()
  /** By key, a new try at saving tokens that the store has not taken yet. */
  readonly #unsaved = new Map<string, Save>()
  readonly #backoff = new BackoffByKey(BACKOFF)

  constructor(store: Store, background: Background, timeout: number) {
    this.#store = store
    this.#background = background
    this.#lease = timeout + 2
  }

  isPaused({ key }: StoreEntry<Tokens>): boolean {
    return this.#backoff.isPaused(key)
  }

  /** Callers in this process share one renewal. */
  async run(renewal: Renewal): Promise<Renewed> {
    const { key } = renewal.entry
    for (let other = this.#flights.running(key); other; other = this.#flights.running(key)) {
      const result = await other
      if (result.fresh || renewal.accepts(result.tokens)) return result
    }
    if (renewal.backs_off && this.#backoff.isPaused(key)) throw this.#backoff.lastError(key)

    const running = this.#flights.run(key, () => this.#attempt(renewal))
    this.#background.add(running)
    return running
  }

  /** Runs `work` while no renewal of this entry does. */
  async withLock<T>(key: string, work: () => Promise<T>): Promise<T> {
    await this.#unsaved.get(key)?.()
    return withLock(this.#store, `${key}:lock`, this.#lease, work)
  }

  /** Like `withLock`, but skips `work` rather than wait. */
  async ifUnlocked(key: string, work: () => Promise<void>): Promise<void> {
    if (this.#unsaved.has(key)) return
    const release = await this.#tryLock(key)
    if (release !== undefined) await work().finally(release)
  }

  async #attempt(renewal: Renewal): Promise<Renewed> {
    const { key } = renewal.entry
    try {
      // Tokens that an outage kept from the store go first. The store still holds the spent refresh
      // token, and the lock that guarded it may have expired.
      await this.#unsaved.get(key)?.()
      const result = await whileLocked(this.#lease, () => this.#renewUnderLock(renewal))
      this.#backoff.succeeded(key)
      deepFreeze(result.tokens)
      return result
    } catch (error) {
      if (renewal.backs_off) this.#backoff.failed(key, error)
      throw error
    }
  }

  /**
   * Reads, locks, reads again, renews, saves and unlocks. `undefined` while another has the lock.
   */
  async #renewUnderLock(renewal: Renewal): Promise<Renewed | undefined> {
    const { entry } = renewal
    const seen = entry.decode(await this.#store.get(entry.key))
    if (seen !== undefined && renewal.accepts(seen)) return { tokens: seen, fresh: false }

    const release = await this.#tryLock(entry.key)
    if (release === undefined) return undefined
    let saving: Promise<void> | undefined
    try {
      // The last holder may have finished between our read and our lock.
      const before = await this.#store.get(entry.key)
      const stored = entry.decode(before)
      if (stored !== undefined && renewal.accepts(stored)) return { tokens: stored, fresh: false }

      const tokens = await renewal.renew(stored)
      const save = this.#saver(renewal, before, tokens)
      const unsaved = await outageOf(save)
      if (unsaved === undefined) return { tokens, fresh: true }

      saving = this.#keepSaving(entry.key, save)
      if (!renewal.gives_unsaved) throw unsaved
      return { tokens, fresh: true, unsaved }
    } finally {
      if (saving === undefined) await release()
      else this.#background.add(saving.finally(release), 'Saving renewed tokens')
    }
  }

  #tryLock(key: string): Promise<Release | undefined> {
    return tryLock(this.#store, `${key}:lock`, this.#lease)
  }

  /** A compare-and-swap that can be repeated. */
  #saver(renewal: Renewal, before: string | undefined, tokens: Tokens): Save {
    const { key } = renewal.entry
    const after = renewal.entry.encode(tokens, before)
    let saved = false
    return async () => {
      saved ||= await this.#store.swap(key, before, after, renewal.ttl(tokens))
      // An earlier try that timed out may have landed after all.
      saved ||= (await this.#store.get(key)) === after
      if (!saved) renewal.orphaned?.(tokens)
    }
  }

  /**
   * Retries until the store is back: the old refresh token is spent, and the new one is only here.
   */
  async #keepSaving(key: string, save: Save): Promise<void> {
    const deadline = now() + MAX_UNSAVED
    this.#unsaved.set(key, save)
    try {
      for (;;) {
        await sleep(0.25)
        const failure = await save().catch((error: unknown) => error)
        if (!hasCode(failure, 'OAUTH2_UNAVAILABLE')) return
        if (now() > deadline || this.#background.closed) throw failure
      }
    } finally {
      if (this.#unsaved.get(key) === save) this.#unsaved.delete(key)
    }
  }
}

/** Runs `save`, and gives the error if the store is down. */
async function outageOf(save: Save): Promise<OAuth2Error | undefined> {
  try {
    await save()
    return undefined
  } catch (error) {
    if (hasCode(error, 'OAUTH2_UNAVAILABLE')) return error
    throw error
  }
}
