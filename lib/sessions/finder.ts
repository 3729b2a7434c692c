import type { Awaitable } from '../../types/index.js'
import { andThen } from '../util/awaitable.js'
import { ExpiringMap } from '../util/expiring-map.js'
import { now } from '../util/time.js'
import { parseFormat1Cookie } from './format-1.js'
import { parseCookieValue, recordKey, type SessionKeys } from './keys.js'
import type { SessionRecords } from './records.js'
import { openForLogin, openSession, type Session } from './session.js'

const OPENED = { max: 10_000, seconds: 300 }
/** How many sessions are remembered as recent, before the list starts afresh. */
const MAX_RECENT = 1000
/** Each may cost a read of the store. */
const MAX_SESSIONS_TRIED = 8
/** Well above what a browser comes to hold. */
const MAX_COOKIES = 32

/** Finds the first session that a request's cookies open. */
export class SessionFinder {
  readonly #records: SessionRecords
  /**
   * Decrypted sessions, by their cookies. Every request still reads the store, and uses one of
   * these only if the store holds the very text that it was decrypted from.
   */
  readonly #opened = new ExpiringMap<Session>(OPENED.max)
  /** The store keys of the sessions that were decrypted lately. */
  readonly #recent = new Set<string>()

  constructor(records: SessionRecords) {
    this.#records = records
  }

  /** On the path of every guarded request, so it stays synchronous where the store is. */
  find(values: string[], cookie_name: string): Awaitable<Session | undefined> {
    if (values.length === 0) return undefined
    const cookies = values.length === 1 ? values[0]! : values.join(';')
    const known = this.#opened.get(cookies)
    if (known === undefined) return this.#openFirst(cookies, keysIn(values, cookie_name))

    return andThen(this.#records.store.get(known.store_key), text => {
      if (text === known.text) return known
      this.#opened.delete(cookies)
      const others = keysIn(values, cookie_name).filter(keys => keys.id !== known.keys.id)
      return this.#open(cookies, known.keys, text) ?? this.#openFirst(cookies, others)
    })
  }

  async findForLogin(values: string[], cookie_name: string): Promise<Session | undefined> {
    for (const keys of keysIn(values, cookie_name)) {
      const stored = await this.#records.read(keys)
      const session = stored && openForLogin(keys, stored)
      if (session !== undefined) return session
    }
    return undefined
  }

  #openFirst(cookies: string, candidates: SessionKeys[]): Awaitable<Session | undefined> {
    const keys = candidates[0]
    if (keys === undefined) return undefined
    return andThen(
      this.#records.store.get(recordKey(keys.id)),
      text => this.#open(cookies, keys, text) ?? this.#openFirst(cookies, candidates.slice(1))
    )
  }

  #open(cookies: string, keys: SessionKeys, text: string | undefined): Session | undefined {
    const stored = this.#records.decode(keys, text)
    const session = stored && openSession(keys, stored)
    if (session === undefined) return undefined
    if (this.#hasComeBack(session)) {
      // The entry must not outlive the session, even where the store keeps the record longer.
      const life = this.#records.endOf(session.record) - now()
      this.#opened.set(cookies, session, Math.min(life, OPENED.seconds))
    }
    return session
  }

  /**
   * Notes this visit, and tells whether there was a recent one. With more sessions in use than
   * `#opened` holds, keeping every one would cost more in garbage collection than it saves.
   */
  #hasComeBack({ store_key }: Session): boolean {
    if (this.#recent.has(store_key)) return true
    if (this.#recent.size >= MAX_RECENT) this.#recent.clear()
    this.#recent.add(store_key)
    return false
  }
}

/** The keys of each session that these cookie values name, in their order. */
export function keysIn(values: string[], cookie_name: string): SessionKeys[] {
  const sessions: SessionKeys[] = []
  for (const value of values.slice(0, MAX_COOKIES)) {
    const keys = parseCookieValue(value, cookie_name) ?? parseFormat1Cookie(value, cookie_name)
    if (keys === undefined) continue
    const same = sessions.find(other => other.id === keys.id && other.key === keys.key)
    if (same === undefined) sessions.push(keys)
    else same.secrets.push(...keys.secrets)
  }
  return sessions.slice(0, MAX_SESSIONS_TRIED)
}
