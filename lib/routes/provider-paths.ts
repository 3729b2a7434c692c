import type { FastifyInstance } from 'fastify'
import type { Provider } from '../registry/provider.js'
import { configError } from '../util/errors.js'
import { isHttp, parseUrl, pathOf } from '../util/url.js'
import type { SignIn } from '../sign-in/sign-in.js'

/* The paths at which a provider's login starts and ends, from the app's root. */

export type PathOption = 'launch_uri' | 'redirect_uri'

interface Owner {
  signIn: SignIn
  provider: Provider
  option: PathOption
}

/** The paths that providers' options have claimed. All scopes of an app share its server. */
const owners = new WeakMap<object, Map<string, Owner>>()

function usualPath(signIn: SignIn, { name }: Provider, option: PathOption): string {
  return option === 'launch_uri' ? signIn.routeOf(name) : `${signIn.routeOf(name)}/callback`
}

/** The path that the option names, else the usual one; `undefined` where it belongs to no web server. */
function pathFor(signIn: SignIn, provider: Provider, option: PathOption): string | undefined {
  const target = provider.settings[option]
  if (target === undefined) return usualPath(signIn, provider, option)
  const url = parseUrl(target, 'http://localhost')
  if (!isHttp(url)) return undefined
  const prefix = target.startsWith('/') ? '' : pathOf(signIn.webApp.fixedBase)
  return url.pathname.startsWith(`${prefix}/`) ? url.pathname.slice(prefix.length) : url.pathname
}

/**
 * Takes the option's path for this provider, and gives it as a route's URL within this scope.
 * The usual path, and one that belongs to no web server, need no route of their own.
 */
export function claimPath(app: FastifyInstance, owner: Owner): string | undefined {
  const { signIn, provider, option } = owner
  const path = pathFor(signIn, provider, option)
  if (path === undefined || path === usualPath(signIn, provider, option)) return undefined

  const scope = app.prefix.replace(/\/$/, '')
  if (!path.startsWith(`${scope}/`)) {
    throw configError(
      `"${option}" is outside ${scope}, the prefix that the plugin is registered under; ` +
        `write ${scope}${path} for ${path}.`,
      provider.name
    )
  }
  const claimed = owners.get(app.server) ?? new Map<string, Owner>()
  owners.set(app.server, claimed.set(path, owner))
  // Fastify reads a single colon as the start of a parameter.
  return decodeURI(path.slice(scope.length)).replaceAll(':', '::')
}

/** Warnings only, since the app may never sign anyone in with that provider on these routes. */
export function warnOfStrayLogins({ server }: FastifyInstance, signIn: SignIn): void {
  for (const provider of signIn.choices()) {
    for (const option of ['launch_uri', 'redirect_uri'] as const) {
      const path = pathFor(signIn, provider, option)
      if (path === undefined) continue
      const owner = owners.get(server)?.get(path)
      const problem = problemAt(path, { signIn, provider, option }, owner)
      const { name, log } = provider
      if (problem !== undefined) log.warn({ provider: name }, `Provider "${name}": ${problem}.`)
    }
  }
}

function problemAt(
  path: string,
  { signIn, provider, option }: Owner,
  owner?: Owner
): string | undefined {
  if (owner !== undefined && owner.provider !== provider) {
    const other = owner.provider.name
    return (
      `its logins cannot work, since the "${owner.option}" of "${other}" ` +
      `takes its route ${path}; give "${other}" a "${owner.option}" of its own, ` +
      'or leave that option out'
    )
  }
  if (owner?.signIn === signIn || path === usualPath(signIn, provider, option)) return undefined
  return (
    `its "${option}" ${path} belongs to an outer scope, ` +
    `so its logins start no session for the routes at ${signIn.root}; ` +
    `register the provider in the inner scope too, without that "${option}"`
  )
}
