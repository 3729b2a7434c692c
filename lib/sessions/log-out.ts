import type { Tokens } from '../../types/index.js'
import { take, type StoreEntry } from '../stores/sealed-entry.js'
import { tolerate } from './end-logins.js'
import type { SessionKeys } from './keys.js'
import { unpackLogin, type SessionLogin } from './login.js'
import { isLive, type SessionRecord } from './record.js'
import type { SessionRecords } from './records.js'
import { heldSecrets, loginsOpenedBy, tokenSecretsOf } from './cookie-secrets.js'
import { tokensEntry } from './tokens.js'

export interface EndedLogin {
  login: SessionLogin
  tokens?: Tokens
}

/**
 * Ends the whole session, and resolves to the logins that these keys open. The record is marked
 * first and removed last, so that after any failure a second try still finds the tokens to revoke.
 */
export async function logOut(records: SessionRecords, keys: SessionKeys): Promise<EndedLogin[]> {
  const { store, directory } = records
  const stored = await records.change(keys, record => markLoggedOut(record, keys))
  if (stored?.record.logged_out === undefined) return []

  const { record } = stored
  const held = heldSecrets(record, keys)
  const tokenSecrets = tokenSecretsOf(held, keys)
  const entryOf = ({ id }: SessionLogin): StoreEntry<Tokens> => tokensEntry(tokenSecrets[id]!)
  const logins = loginsOpenedBy(held, record.logins).filter(isLive)
  const ended: EndedLogin[] = logins.map(login => ({ login: unpackLogin(login, record.user) }))
  for (const each of ended) {
    const entry = entryOf(each.login)
    each.tokens = entry.decode(await store.get(entry.key))
  }

  // Nothing fails from here on. A refresh may have saved newer tokens since they were read.
  for (const each of ended) {
    each.tokens = (await tolerate(directory.log, take(store, entryOf(each.login)))) ?? each.tokens
  }
  await records.remove(keys, record)
  return ended
}

function markLoggedOut(record: SessionRecord, keys: SessionKeys): SessionRecord {
  if (record.logged_out || heldSecrets(record, keys).length === 0) return record
  return { ...record, logged_out: true }
}
