import { fastifyCookie, type SerializeOptions } from '@fastify/cookie'
import type { FastifyReply } from 'fastify'

/*
 * Cookies go through the `parse` and `serialize` that @fastify/cookie exports. Those need no
 * registration, so the app may register that plugin at any time or never. And unlike its
 * decorators, they take nothing from the app's `parseOptions`.
 */

export type CookieAttributes = Pick<
  SerializeOptions,
  'maxAge' | 'domain' | 'sameSite' | 'partitioned'
> & { secure: boolean }

/** The only cookies that a browser keeps for an app in a frame of another site. */
const IN_FRAME: CookieAttributes = { secure: true, sameSite: 'none', partitioned: true }

const OWN_VALUE = /^[\w.-]+$/

/** A Set-Cookie line for the whole host, hidden from scripts. */
export function cookieLine(name: string, value: string, attributes: CookieAttributes): string {
  // A spread that gains members is slow in V8. `serialize` spreads these options and adds `name`
  // and `value`, so they are here already.
  const { maxAge, domain, sameSite, partitioned, secure } = attributes
  const options = {
    name,
    value,
    maxAge,
    domain,
    sameSite,
    partitioned,
    secure,
    path: '/',
    httpOnly: true
  }
  return fastifyCookie.serialize(name, value, options)
}

/** The cookies of logins, as the browser will hold them after this reply. Names have no prefix. */
export class CookieJar {
  readonly #cookies = new Map<string, string>()
  /** This reply's Set-Cookie line for each name. */
  readonly #written = new Map<string, string>()
  readonly #reply: FastifyReply
  readonly #prefix: string
  readonly #attributes: CookieAttributes

  constructor(reply: FastifyReply, secure: boolean, partitioned: boolean) {
    this.#reply = reply
    // On https, a name without `__Host-` could have been planted by another subdomain.
    this.#prefix = secure ? '__Host-oauth2-' : 'oauth2-'
    this.#attributes = partitioned ? IN_FRAME : { secure, sameSite: 'lax' }

    const sent = fastifyCookie.parse(reply.request.headers.cookie ?? '', { decode: text => text })
    for (const [name, value] of Object.entries(sent)) {
      if (name.startsWith(this.#prefix) && OWN_VALUE.test(name) && OWN_VALUE.test(value)) {
        this.#cookies.set(name.slice(this.#prefix.length), value)
      }
    }
  }

  get(name: string): string | undefined {
    return this.#cookies.get(name)
  }

  startingWith(prefix: string): Array<[name: string, value: string]> {
    return [...this.#cookies].filter(([name]) => name.startsWith(prefix))
  }

  wasWritten(name: string): boolean {
    return this.#written.has(name)
  }

  set(name: string, value: string, max_age: number): void {
    this.#cookies.set(name, value)
    this.#send(name, value, Math.ceil(max_age))
  }

  delete(name: string): void {
    if (this.#cookies.delete(name)) this.#send(name, '', 0)
  }

  /** Replaces this reply's earlier line for the name, since proxies limit the size of headers. */
  #send(name: string, value: string, maxAge: number): void {
    const { secure, sameSite, partitioned } = this.#attributes
    const line = cookieLine(this.#prefix + name, value, { secure, sameSite, partitioned, maxAge })
    const earlier = this.#written.get(name)
    if (earlier !== undefined) withdraw(this.#reply, earlier)
    this.#written.set(name, line)
    this.#reply.header('set-cookie', line)
  }
}

function withdraw(reply: FastifyReply, line: string): void {
  const lines = [reply.getHeader('set-cookie') ?? []].flat()
  const others = lines.filter(other => other !== line)
  reply.removeHeader('set-cookie').header('set-cookie', others)
}
