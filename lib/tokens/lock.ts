import type { Store } from '../../types/index.js'
import { ignore } from '../util/awaitable.js'
import { randomText } from '../util/crypto.js'
import { OAuth2Error } from '../util/errors.js'
import { delay, now, sleep } from '../util/time.js'

export type Release = () => Promise<void>

/**
 * Takes a lock between processes, or gives `undefined` where another holds it. A living holder
 * keeps extending the lease, so it outlasts any work; a dead one's ends after `lease` seconds.
 */
export async function tryLock(
  store: Store,
  key: string,
  lease: number
): Promise<Release | undefined> {
  const holder = randomText(12)
  const swap = async (expected: string | undefined, next: string | undefined): Promise<boolean> =>
    store.swap(key, expected, next, lease)
  const extend = (): void => void swap(holder, holder).catch(ignore)

  const taken = await swap(undefined, holder).catch((error: unknown) => {
    // A command that timed out may still land.
    swap(holder, undefined).catch(ignore)
    throw error
  })
  // A store's client may resend a swap, and then reports a refusal although we hold the lock.
  if (!taken && (await store.get(key)) !== holder) return undefined
  const heartbeat = setInterval(extend, delay(lease / 3)).unref()
  return async () => {
    clearInterval(heartbeat)
    await swap(holder, undefined).catch(ignore)
  }
}

/** Runs `work` while no other caller in any process does so under this key. */
export async function withLock<T>(
  store: Store,
  key: string,
  lease: number,
  work: () => Promise<T>
): Promise<T> {
  const release = await whileLocked(lease, () => tryLock(store, key, lease))
  return work().finally(release)
}

/** Repeats `attempt` until it gives something, for long enough to outlast a holder that died. */
export async function whileLocked<T>(
  lease: number,
  attempt: () => Promise<T | undefined>
): Promise<T> {
  const deadline = now() + 2 * lease
  for (let pause = 0.01; now() < deadline; pause = Math.min(pause * 2, 0.2)) {
    const result = await attempt()
    if (result !== undefined) return result
    await sleep(pause)
  }
  throw new OAuth2Error(
    'OAUTH2_UNAVAILABLE',
    `Another process has been renewing this token or login for more than ${2 * lease} s.`
  )
}
