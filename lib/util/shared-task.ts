import { Backoff } from './backoff.js'
import { SingleFlight } from './single-flight.js'

const POLICY = { free_failures: 3, first_pause: 1, max_pause: 1, max_retry_after: 60 }

/** A fetch that concurrent callers share. A run of failures slows the attempts down. */
export class SharedTask {
  readonly #work: () => Promise<void>
  readonly #flight = new SingleFlight<void>()
  readonly #backoff = new Backoff(POLICY)

  constructor(work: () => Promise<void>) {
    this.#work = work
  }

  get running(): Promise<void> | undefined {
    return this.#flight.running('')
  }

  /** Failures in a row. */
  get failures(): number {
    return this.#backoff.failures
  }

  get lastError(): Error | undefined {
    return this.#backoff.lastError as Error | undefined
  }

  /** An `urgent` run ignores the pause. Use it only where no outsider can cause the call. */
  run(urgent = false): Promise<void> {
    const isHeldBack = !urgent && this.#backoff.isPaused && this.running === undefined
    if (isHeldBack) return Promise.reject(this.lastError!)
    return this.#flight.run('', () => this.#attempt())
  }

  async #attempt(): Promise<void> {
    try {
      await this.#work()
      this.#backoff.succeeded()
    } catch (error) {
      this.#backoff.failed(error)
      throw error
    }
  }
}
