import type { FastifyInstance } from 'fastify'
import type { SessionCookie } from './session-cookie.js'

interface Claim {
  scope: FastifyInstance
  cookie: SessionCookie
  /** The name that the options give. */
  name: string
  inherited: boolean
}

/** By server, which all scopes of an app share. */
const claims = new WeakMap<object, Claim[]>()

/**
 * Scopes with one cookie name would open each other's sessions. So a scope keeps a name that it
 * only inherited where no scope but those inside it has the same, whatever the order of
 * registration.
 */
export function claimCookieName(
  scope: FastifyInstance,
  cookie: SessionCookie,
  inherited: boolean
): void {
  const claim = { scope, cookie, name: cookie.name, inherited }
  const earlier = claims.get(scope.server) ?? []
  claims.set(scope.server, [...earlier, claim])

  const rivals = earlier.filter(({ name }) => name === claim.name)
  for (const rival of rivals) {
    if (claim.inherited) claim.cookie.setApart()
    if (rival.inherited && !encloses(rival.scope, scope)) rival.cookie.setApart()
  }
  if (rivals.some(rival => rival.cookie.name === cookie.name)) {
    scope.log.warn(
      `Two scopes with their own "routes" have the session cookie "${cookie.name}", so a user whom one signs in ` +
        'can pass the guards of the other; give each its own session.cookie.name.'
    )
  }
}

/** Fastify makes a scope with its parent as the prototype. */
function encloses(outer: FastifyInstance, inner: FastifyInstance): boolean {
  return Object.prototype.isPrototypeOf.call(outer, inner)
}
