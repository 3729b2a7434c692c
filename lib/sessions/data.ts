import type { StoredLogin } from './login.js'
import type { SessionRecord } from './record.js'
import { profileIdOf } from './stored-identity.js'

/*
 * The app's value from `updateSession`. It belongs to the session's user. A session with no user
 * may hold the logins of several people, so there each account has a value of its own.
 */

const USER = 'user'

function accountOf({ client, identity }: StoredLogin): string {
  return JSON.stringify([client, profileIdOf(identity), identity.claims?.tid])
}

/** What was kept before the session got its user stays with its account. */
export function dataOf({ data }: SessionRecord, login: StoredLogin): unknown {
  return data && (data[USER] ?? data[accountOf(login)])
}

/** `undefined` removes the value. */
export function withData(record: SessionRecord, login: StoredLogin, value: unknown): SessionRecord {
  if (record.user !== undefined) return { ...record, data: { [USER]: value } }
  const accounts = record.logins.map(accountOf)
  const others = Object.entries(record.data ?? {}).filter(([owner]) => accounts.includes(owner))
  return { ...record, data: { ...Object.fromEntries(others), [accountOf(login)]: value } }
}
