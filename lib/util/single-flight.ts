/**
 * Lets the concurrent callers of one process share a run, by key. No outcome is kept. An owner with
 * only one thing to run uses the empty key.
 */
export class SingleFlight<T> {
  readonly #running = new Map<string, Promise<T>>()

  /** Joins the run under way for `key`, or else starts `work`. */
  run(key: string, work: () => Promise<T>): Promise<T> {
    const running = this.#running.get(key)
    if (running !== undefined) return running
    const started: Promise<T> = work().finally(() => {
      if (this.#running.get(key) === started) this.#running.delete(key)
    })
    this.#running.set(key, started)
    return started
  }

  running(key: string): Promise<T> | undefined {
    return this.#running.get(key)
  }

  /** Makes the next caller start anew. The run under way still serves those who have joined it. */
  forget(key: string): void {
    this.#running.delete(key)
  }
}
