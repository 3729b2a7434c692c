import type { Provider } from '../registry/provider.js'
import { digest } from '../util/crypto.js'
import { configError } from '../util/errors.js'
import type { CookieJar } from '../web/cookies.js'
import type { BrowserKey } from './sealed-login.js'

/*
 * The cookies behind started logins, and the limits that keep them within what proxies accept.
 * `key.<id>` holds the browser's key. `login.<id>` holds `<expiry>.<sealed record>`, for a login
 * whose record cannot travel as `state`.
 */

const KEY = 'key.'
const KEY_NAME = /^key\.[\w-]{8}$/
const KEY_LENGTH = 43
const MAX_KEYS = 32

const RECORD = 'login.'
const MAX_BYTES = { one_record: 4000, all_records: 6400, with_older_records: 3200 }
/** This many of the newest earlier records stay up to `all_records`; the rest have the lower limit. */
const RECENT_RECORDS = 2

type Cookie = [name: string, value: string]

/**
 * The browser's key, or `newKey` if it has none. Its cookie is renewed for `max_age`. Tabs that
 * start at once each get a new key; the id in the name keeps them from overwriting each other.
 */
export function ensureBrowserKey(
  cookies: CookieJar,
  newKey: BrowserKey,
  max_age: number
): BrowserKey {
  const keys = cookies
    .startingWith(KEY)
    .filter(([name, value]) => KEY_NAME.test(name) && value.length === KEY_LENGTH)
  const [name, value] = keys[0] ?? [KEY + newKey.id, newKey.value]
  if (!cookies.wasWritten(name)) cookies.set(name, value, max_age)
  for (const [excess] of keys.slice(MAX_KEYS)) cookies.delete(excess)
  return { id: name.slice(KEY.length), value }
}

export function readBrowserKey(cookies: CookieJar, id: string): string | undefined {
  return cookies.get(KEY + id)
}

export function hasBrowserKey(cookies: CookieJar): boolean {
  return cookies.startingWith(KEY).length > 0
}

/** The cookie for the record of one provider's login with one `state`. */
export class RecordCookie {
  readonly #cookies: CookieJar
  readonly #provider: Provider
  readonly #name: string

  constructor(cookies: CookieJar, provider: Provider, state: string) {
    this.#cookies = cookies
    this.#provider = provider
    this.#name = RECORD + digest(`${provider.id} ${state}`).slice(0, 12)
  }

  /** The sealed record. */
  read(): string | undefined {
    const value = this.#cookies.get(this.#name)
    return value?.slice(value.indexOf('.') + 1)
  }

  write(sealed: string, expires_at: number, max_age: number): void {
    const value = `${expires_at}.${sealed}`
    if (value.length > MAX_BYTES.one_record) {
      throw configError(
        `this login's scope, redirect_uri and data need ${value.length} bytes, ` +
          `more than the ${MAX_BYTES.one_record} bytes of a cookie; shorten them.`,
        this.#provider.name
      )
    }
    this.#makeRoomFor(value)
    this.#cookies.set(this.#name, value, max_age)
  }

  delete(): void {
    this.#cookies.delete(this.#name)
  }

  /** Drops the oldest records, but never one that this reply has written. */
  #makeRoomFor(value: string): void {
    const cookies = this.#cookies
    const others = cookies.startingWith(RECORD).filter(([name]) => name !== this.#name)
    const ofThisReply = others.filter(([name]) => cookies.wasWritten(name))
    const earlier = others.filter(([name]) => !cookies.wasWritten(name))

    let size = sizeOf([this.#name, value], ...ofThisReply)
    if (size > MAX_BYTES.all_records) {
      throw configError(
        `the logins on this page that have their own "state", "short_state" or large "data" need ` +
          `${size} bytes of cookies, more than ${MAX_BYTES.all_records}; ` +
          'link to a route that starts them.',
        this.#provider.name
      )
    }
    for (const [index, cookie] of newestFirst(earlier).entries()) {
      const limit = index < RECENT_RECORDS ? MAX_BYTES.all_records : MAX_BYTES.with_older_records
      size += sizeOf(cookie)
      if (size > limit) cookies.delete(cookie[0])
    }
  }
}

function sizeOf(...cookies: Cookie[]): number {
  return cookies.reduce((size, [name, value]) => size + name.length + value.length, 0)
}

/** Browsers list the oldest first, which settles the order within one second. */
function newestFirst(records: Cookie[]): Cookie[] {
  const expiryOf = ([, value]: Cookie): number => parseInt(value) || 0
  return records.toReversed().sort((a, b) => expiryOf(b) - expiryOf(a))
}
