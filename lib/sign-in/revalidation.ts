import type { FastifyRequest } from 'fastify'
import type { Awaitable } from '../../types/index.js'
import type { SessionLogin } from '../sessions/login.js'
import { isLive } from '../sessions/record.js'
import type { Session } from '../sessions/session.js'
import type { Identified } from '../users/identity.js'
import { andThen } from '../util/awaitable.js'
import { BackoffByKey } from '../util/backoff.js'
import { hasCode, messageOf, OAuth2Error } from '../util/errors.js'
import { ExpiringMap } from '../util/expiring-map.js'
import { SingleFlight } from '../util/single-flight.js'
import { now } from '../util/time.js'
import { askApp, awaitsApp } from './ask-app.js'
import type { BrowserSessions } from './browser-session.js'
import { countingProvider, tokensOfAccount } from './login-tokens.js'
import { isRefusal, renewLogin, renewUser } from './renew-login.js'

/** Seconds without asking again after a failure. `retry_after` is the most that a provider gets. */
const PAUSE = { login: 30, provider: 10, retry_after: 300 }
/** Outages in a row after which a provider is left alone, whichever logins are due. */
const OUTAGES = 3

/** A pause is stored as `1:<epoch seconds>`, where 1 is the format's version. */
const PAUSE_FORMAT = '1:'

const pauseKey = ({ id }: SessionLogin): string => `login:${id}:pause`

/**
 * Brings a session up to date before anything relies on it. Under `session.revalidate`, it decides
 * when the provider is asked about a login, and which request asks.
 */
export class Revalidation {
  readonly #sessions: BrowserSessions
  readonly #interval: number
  /** By login, so that the requests of one process wait for one answer. */
  readonly #running = new SingleFlight<void>()
  /** This process's copy of the pauses in the store. */
  readonly #pausedLogins = new ExpiringMap<true>(100_000)
  readonly #outages: BackoffByKey

  constructor(sessions: BrowserSessions, interval = Infinity) {
    this.#sessions = sessions
    this.#interval = interval
    const pause = Math.min(interval, PAUSE.provider)
    this.#outages = new BackoffByKey({
      free_failures: OUTAGES - 1,
      first_pause: pause,
      max_pause: pause,
      max_retry_after: 0
    })
  }

  /**
   * This browser's session, for whatever admits a user or tells who they are. Every signed-in
   * request comes here, so it makes no promise unless there is work to do.
   */
  currentSession(request: FastifyRequest): Awaitable<Session | null> {
    return andThen(this.#sessions.of(request), session =>
      session !== null && this.#isStale(session) ? this.#update(request, session) : session
    )
  }

  #isStale(session: Session): boolean {
    const { webApp } = this.#sessions
    return session.logins.some(login => awaitsApp(webApp, session, login) || this.#isDue(login))
  }

  #isDue(login: SessionLogin): boolean {
    return (
      this.#interval !== Infinity &&
      now() - login.confirmed_at >= this.#interval &&
      isLive(login) &&
      this.#pausedLogins.get(login.id) === undefined &&
      !this.#outages.isPaused(login.client)
    )
  }

  async #update(request: FastifyRequest, stale: Session): Promise<Session | null> {
    const sessions = this.#sessions
    const mustAsk = stale.logins.some(login => awaitsApp(sessions.webApp, stale, login))
    const session = mustAsk ? await askApp(sessions, request, stale) : stale
    const due = session?.logins.filter(login => this.#isDue(login)) ?? []
    if (due.length === 0) return session

    const once = (login: SessionLogin): Promise<void> =>
      this.#running.run(login.id, () =>
        sessions.withLock(login, () => this.#ifStillDue(request, login))
      )
    await Promise.all(due.map(once))
    return sessions.reload(request)
  }

  /** Another process may have had an answer, or a failure, while this one waited for the lock. */
  async #ifStillDue(request: FastifyRequest, login: SessionLogin): Promise<void> {
    const session = await this.#sessions.reload(request)
    const latest = session?.logins.find(({ id }) => id === login.id)
    if (session === null || latest === undefined || !this.#isDue(latest)) return

    const pause = await this.#sessions.webApp.store.get(pauseKey(login))
    const pausedUntil = pause?.startsWith(PAUSE_FORMAT)
      ? Number(pause.slice(PAUSE_FORMAT.length))
      : 0
    if (now() < pausedUntil) this.#pausedLogins.set(login.id, true, pausedUntil - now())
    else await this.#revalidate(request, session, latest)
  }

  /** A failure to save the outcome fails the request, so that a refused user never passes. */
  async #revalidate(request: FastifyRequest, session: Session, login: SessionLogin): Promise<void> {
    const details = { provider: login.identity.provider }
    let renewed: Identified | undefined
    try {
      renewed = await this.#ask(session, login)
    } catch (error) {
      if (isRefusal(error)) {
        request.log.warn(details, `A login has ended at its revalidation. ${messageOf(error)}`)
        await this.#sessions.applyAnswers(request, new Map([[login.id, undefined]]))
      } else {
        request.log.warn(details, `A login stays, but was not revalidated. ${messageOf(error)}`)
        await this.#pauseAfter(error, login)
      }
      return
    }
    if (renewed === undefined) return this.#pausedLogins.set(login.id, true, this.#loginPause)
    this.#outages.succeeded(login.client)
    const confirmed = { ...renewed, confirmed_at: now(), renewal: session.record.renewal }
    await this.#sessions.applyAnswers(request, new Map([[login.id, confirmed]]))
  }

  /** `undefined` for a login that admits nobody anyway. */
  async #ask(session: Session, login: SessionLogin): Promise<Identified | undefined> {
    const { webApp } = this.#sessions
    const provider = await countingProvider(webApp.registry, login)
    if (provider === undefined) return undefined
    if (login.asks_app_only) return renewUser(webApp, provider, login, { current: session.user })
    const record = await tokensOfAccount(this.#sessions, provider, session, login)
    return renewLogin(webApp, provider, login, record)
  }

  get #loginPause(): number {
    return Math.min(this.#interval, PAUSE.login)
  }

  async #pauseAfter(error: unknown, login: SessionLogin): Promise<void> {
    if (hasCode(error, 'OAUTH2_UNAVAILABLE') && error.provider !== undefined) {
      this.#outages.failed(login.client, error)
    }
    const asked = error instanceof OAuth2Error ? (error.retry_after ?? 0) : 0
    const seconds = Math.max(this.#loginPause, Math.min(asked, PAUSE.retry_after))
    this.#pausedLogins.set(login.id, true, seconds)
    const pause = `${PAUSE_FORMAT}${now() + seconds}`
    await this.#sessions.webApp.store.set(pauseKey(login), pause, seconds)
  }
}
