import type { User } from '../../types/index.js'
import { dataOf } from './data.js'
import { recordKey, type SessionKeys } from './keys.js'
import { unpackLogin, type SessionLogin } from './login.js'
import type { CookieSecret } from './record.js'
import type { StoredSession } from './records.js'
import { heldSecrets, isCurrent, latestAtEachProvider, loginsOpenedBy } from './cookie-secrets.js'

/**
 * A session as one browser's cookie opens it. Its `record` is only for writing it back: that may
 * hold logins which this cookie does not open.
 */
export interface Session extends StoredSession {
  keys: SessionKeys
  user: User | undefined
  /** The latest first, and one for each provider. Ended ones are among them. */
  logins: readonly SessionLogin[]
  seen_at: number
  /** The secrets that opened it. */
  secrets: CookieSecret[]
  store_key: string
}

/** The session for a guard, which accepts only secrets that no login has replaced. */
export function openSession(keys: SessionKeys, stored: StoredSession): Session | undefined {
  return openWith(heldSecrets(stored.record, keys).filter(isCurrent), keys, stored)
}

/** The session that a login would join. Another tab may just have replaced the cookie's secret. */
export function openForLogin(keys: SessionKeys, stored: StoredSession): Session | undefined {
  return openWith(heldSecrets(stored.record, keys), keys, stored)
}

function openWith(
  secrets: CookieSecret[],
  keys: SessionKeys,
  { record, text }: StoredSession
): Session | undefined {
  if (record.logged_out || secrets.length === 0) return undefined
  const { user, seen_at } = record
  const stored = latestAtEachProvider(loginsOpenedBy(secrets, record.logins))
  const logins = stored.map(login => unpackLogin(login, user, dataOf(record, login)))
  return { keys, user, logins, seen_at, secrets, store_key: recordKey(keys.id), record, text }
}
