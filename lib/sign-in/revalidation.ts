import type { FastifyRequest } from 'fastify'
import type { Identified } from '../users/identify.js'
import { hasCode, messageOf, OAuth2Error } from '../util/errors.js'
import { ExpiringMap } from '../util/expiring-map.js'
import { now } from '../util/time.js'
import { loginGrant, withLoginLock, type SessionServices } from './login-tokens.js'
import { countingProvider } from './login-provider.js'
import { isRefusal, renewLogin } from './renew-login.js'
import { isLive, type Session, type SessionLogin } from './browser-session.js'

/** Seconds without asking again: about one login, at one provider, and the most it may demand. */
const PAUSE = { login: 30, provider: 10, demanded: 300 }
/** Outages in a row after which a provider is left alone, whichever logins are due. */
const OUTAGES = 3

/** A pause is stored as `1:<epoch seconds>`, where 1 is the format's version. */
const PAUSE_FORMAT = '1:'

const pauseKey = ({ id }: SessionLogin): string => `login:${id}:pause`

/** `session.revalidate`: decides when the provider is asked about a login, and who asks. */
export class Revalidation {
  readonly #services: SessionServices
  readonly #interval: number
  /** By login, so that the requests of one process wait for one answer. */
  readonly #running = new Map<string, Promise<void>>()
  readonly #pausedLogins = new ExpiringMap<true>(100_000)
  readonly #outages = new ExpiringMap<{ count: number; until: number }>(10_000)

  constructor(services: SessionServices, interval: number) {
    this.#services = services
    this.#interval = interval
  }

  /** Every signed-in request asks this, so it reads nothing but memory. */
  isDue(login: SessionLogin): boolean {
    return (
      now() - login.confirmed_at >= this.#interval &&
      isLive(login) &&
      this.#pausedLogins.get(login.id) === undefined &&
      now() >= (this.#outages.get(login.client)?.until ?? 0)
    )
  }

  /** Revalidates the logins that are due, and resolves to the session as it is then. */
  async run(request: FastifyRequest, session: Session): Promise<Session | null> {
    const due = session.logins.filter(login => this.isDue(login))
    await Promise.all(due.map(login => this.#oncePerProcess(request, login)))
    return this.#services.sessions.reload(request)
  }

  #oncePerProcess(request: FastifyRequest, login: SessionLogin): Promise<void> {
    const running = this.#running.get(login.id)
    if (running !== undefined) return running
    const locked = withLoginLock(this.#services, login, () => this.#ifStillDue(request, login))
    const work = locked.finally(() => this.#running.delete(login.id))
    this.#running.set(login.id, work)
    return work
  }

  /** Another process may have had an answer, or a failure, while this one waited for the lock. */
  async #ifStillDue(request: FastifyRequest, login: SessionLogin): Promise<void> {
    const { webApp, sessions } = this.#services
    const session = await sessions.reload(request)
    const latest = session?.logins.find(({ id }) => id === login.id)
    if (session === null || latest === undefined || !this.isDue(latest)) return

    const pause = await webApp.store.get(pauseKey(login))
    const pausedUntil = pause?.startsWith(PAUSE_FORMAT)
      ? Number(pause.slice(PAUSE_FORMAT.length))
      : 0
    if (now() < pausedUntil) this.#pausedLogins.set(login.id, true, pausedUntil - now())
    else await this.#revalidate(request, session, latest)
  }

  /** A failure to save the outcome fails the request, so that a refused user never passes. */
  async #revalidate(request: FastifyRequest, session: Session, login: SessionLogin): Promise<void> {
    const { sessions } = this.#services
    const details = { provider: login.identity.provider }
    let renewed: Identified | undefined
    try {
      renewed = await this.#ask(session, login)
    } catch (error) {
      if (isRefusal(error)) {
        request.log.warn(details, `A login has ended at its revalidation. ${messageOf(error)}`)
        await sessions.drop(request, login)
      } else {
        request.log.warn(details, `A login stays, but was not revalidated. ${messageOf(error)}`)
        await this.#pauseAfter(error, login)
      }
      return
    }
    if (renewed === undefined) return this.#pausedLogins.set(login.id, true, this.#loginPause)
    this.#outages.delete(login.client)
    await sessions.update(request, login, { ...renewed, confirmed_at: now() })
  }

  /** `undefined` for a login that admits nobody anyway. */
  async #ask(session: Session, login: SessionLogin): Promise<Identified | undefined> {
    const { webApp } = this.#services
    const found = await countingProvider(webApp.registry, login)
    if (found === undefined) return undefined
    const provider = await found.ready()
    const grant = await loginGrant(this.#services, provider, session, login)
    return renewLogin(webApp, provider, login, grant)
  }

  get #loginPause(): number {
    return Math.min(this.#interval, PAUSE.login)
  }

  async #pauseAfter(error: unknown, login: SessionLogin): Promise<void> {
    if (hasCode(error, 'OAUTH2_UNAVAILABLE') && error.provider !== undefined) {
      const count = (this.#outages.get(login.client)?.count ?? 0) + 1
      const until = count < OUTAGES ? 0 : now() + Math.min(this.#interval, PAUSE.provider)
      this.#outages.set(login.client, { count, until }, PAUSE.demanded)
    }
    const demanded = error instanceof OAuth2Error ? (error.retry_after ?? 0) : 0
    const seconds = Math.max(this.#loginPause, Math.min(demanded, PAUSE.demanded))
    this.#pausedLogins.set(login.id, true, seconds)
    const pause = `${PAUSE_FORMAT}${now() + seconds}`
    await this.#services.webApp.store.set(pauseKey(login), pause, seconds)
  }
}
