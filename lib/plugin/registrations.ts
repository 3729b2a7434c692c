import type { FastifyInstance } from 'fastify'
import type { SignIn } from '../sign-in/sign-in.js'
import type { WebApp } from '../web/web-app.js'

export interface Registration {
  webApp: WebApp
  /** This registration's own, or an outer scope's. */
  signIn?: SignIn
  /** Shared by the scopes that inherit one `session` option: whether any of them has routes. */
  sessionOption: { used: boolean }
}

/** What stands behind each `app.oauth2`. */
export const registrations = new WeakMap<object, Registration>()

/** Every scope of an app has the same server. */
const byServer = new WeakMap<object, Registration[]>()

/** The registrations of the whole app, whichever scopes they are in. */
export function registrationsOf({ server }: FastifyInstance): Registration[] {
  if (!byServer.has(server)) byServer.set(server, [])
  return byServer.get(server)!
}
