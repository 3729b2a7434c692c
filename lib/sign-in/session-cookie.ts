import type { FastifyReply, FastifyRequest } from 'fastify'
import { cookieLine } from '../web/cookies.js'
import type { SessionSettings } from '../web/options.js'
import type { WebApp } from '../web/web-app.js'
import { digest } from '../util/crypto.js'

const USUAL = 'oauth2-session'

const nameAt = (name: string, place: string): string => `${name}.${digest(place).slice(0, 6)}`

/**
 * The cookie that holds a session's keys. Where two callbacks overlap, the second one's secret goes
 * into an extra cookie, `<name>~<tag>`, so that the browser ends up with both. The next login
 * removes it.
 */
export class SessionCookie {
  readonly #webApp: WebApp
  readonly #settings: NonNullable<SessionSettings['cookie']>
  readonly #place: string
  readonly #givenName: string
  readonly #securePrefix: string
  #plainName: string
  #secureName: string

  /** `place` is the path of the routes. It keeps apart several apps or scopes on one host. */
  constructor(
    webApp: WebApp,
    settings: SessionSettings['cookie'] = {},
    place: string,
    isUsualPlace: boolean
  ) {
    this.#webApp = webApp
    this.#settings = settings
    this.#place = place
    this.#givenName = settings.name ?? (isUsualPlace ? USUAL : nameAt(USUAL, place))
    const prefix = settings.domain === undefined ? '__Host-' : '__Secure-'
    this.#securePrefix = settings.name === undefined ? prefix : ''
    this.#plainName = this.#givenName
    this.#secureName = this.#securePrefix + this.#plainName
  }

  get name(): string {
    return this.#plainName
  }

  /** Switches to a cookie name that only the routes at `place` use. Only for use at boot. */
  setApart(): void {
    this.#plainName = nameAt(this.#givenName, this.#place)
    this.#secureName = this.#securePrefix + this.#plainName
  }

  get isStrict(): boolean {
    return this.#settings.same_site === 'strict'
  }

  /** The value of each cookie of this name, and then of each extra one. */
  read(request: FastifyRequest): string[] {
    const header = request.headers.cookie
    if (header === undefined) return []
    const values: string[] = []
    const extras: string[] = []
    const name = this.#nameFor(request)
    for (const cookie of cookiesNamed(header, name)) {
      if (cookie.isExtra) extras.push(cookie.value)
      else values.push(cookie.value)
    }
    return extras.length === 0 ? values : [...values, ...extras]
  }

  /** A `max_age` of zero removes it. */
  write(reply: FastifyReply, value: string, max_age: number): void {
    this.#send(reply, this.#nameFor(reply.request), value, max_age)
  }

  writeExtra(reply: FastifyReply, value: string, max_age: number): void {
    this.#send(reply, extraName(this.#nameFor(reply.request), value), value, max_age)
  }

  /** Removes the extra cookies that the request came with. */
  removeExtras(reply: FastifyReply): void {
    const name = this.#nameFor(reply.request)
    for (const { isExtra, value } of cookiesNamed(reply.request.headers.cookie ?? '', name)) {
      if (isExtra) this.#send(reply, extraName(name, value), '', 0)
    }
  }

  #nameFor(request: FastifyRequest): string {
    return this.#webApp.isSecure(request) ? this.#secureName : this.#plainName
  }

  #send(reply: FastifyReply, name: string, value: string, max_age: number): void {
    const { domain, persistent = true, partitioned } = this.#settings
    // A partitioned cookie is for a frame on another site, which gets no Lax one.
    const same_site = this.#settings.same_site ?? (partitioned ? 'none' : 'lax')
    // Browsers take neither of these without `Secure`, which they accept from http://localhost.
    const needsSecure = same_site === 'none' || partitioned === true
    const line = cookieLine(name, value, {
      maxAge: persistent || max_age === 0 ? Math.ceil(max_age) : undefined,
      domain,
      sameSite: same_site,
      secure: needsSecure || this.#webApp.isSecure(reply.request),
      partitioned
    })
    reply.header('cache-control', 'no-store').header('set-cookie', line)
  }
}

function extraName(name: string, value: string): string {
  return `${name}~${digest(value).slice(0, 6)}`
}

/**
 * A cookie parser gives only the first cookie of a name, and a stale one may come first. This is
 * also on the path of every guarded request, so it looks at no other cookie.
 */
export function cookiesNamed(
  header: string,
  name: string
): Array<{ value: string; isExtra: boolean }> {
  const found = []
  let at = header.indexOf(name)
  while (at !== -1) {
    const semicolon = header.indexOf(';', at)
    const end = semicolon === -1 ? header.length : semicolon
    const next = header[at + name.length]
    if (startsPair(header, at) && (next === '=' || next === '~')) {
      const pair = header.slice(at, end)
      found.push({ value: pair.slice(pair.indexOf('=') + 1), isExtra: next === '~' })
    }
    at = header.indexOf(name, end)
  }
  return found
}

function startsPair(header: string, at: number): boolean {
  return at === 0 || header[at - 1] === ';' || (header[at - 1] === ' ' && header[at - 2] === ';')
}
