import type { FastifyRequest } from 'fastify'
import type { Awaitable } from '../../types/index.js'
import { andThen } from '../util/awaitable.js'
import { addUserAndRoles, lacksUserOrRoles } from './first-user.js'
import type { SessionServices } from './login-tokens.js'
import { Revalidation } from './revalidation.js'
import type { Session } from './browser-session.js'

/** Sessions as guards and apps get them: with their user, and revalidated where that is due. */
export class CurrentSessions {
  readonly #services: SessionServices
  readonly #revalidation?: Revalidation

  constructor(services: SessionServices, revalidate: number | undefined) {
    this.#services = services
    if (revalidate !== undefined) this.#revalidation = new Revalidation(services, revalidate)
  }

  /** Every signed-in request comes here, so it makes no promise unless there is work to do. */
  of(request: FastifyRequest): Awaitable<Session | null> {
    return andThen(this.#services.sessions.of(request), session =>
      this.#isStale(session) ? this.#renew(request, session!) : session
    )
  }

  #isStale(session: Session | null): boolean {
    return this.#lacksUser(session) || this.#isDue(session)
  }

  #lacksUser(session: Session | null): boolean {
    return session?.logins.some(login => lacksUserOrRoles(this.#services.webApp, login)) === true
  }

  #isDue(session: Session | null): boolean {
    const revalidation = this.#revalidation
    if (session === null || revalidation === undefined) return false
    return session.logins.some(login => revalidation.isDue(login))
  }

  async #renew(request: FastifyRequest, stale: Session): Promise<Session | null> {
    const session = this.#lacksUser(stale)
      ? await addUserAndRoles(this.#services, request, stale)
      : stale
    return this.#isDue(session) ? this.#revalidation!.run(request, session!) : session
  }
}
