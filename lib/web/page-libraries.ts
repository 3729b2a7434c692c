import type { FastifyRequest } from 'fastify'

/*
 * htmx, Turbo and Inertia follow links and post forms by script. A script cannot follow a redirect
 * to a provider, so their requests must be told apart from the browser's own.
 */

export function libraryOf({ headers }: FastifyRequest): 'htmx' | 'inertia' | 'turbo' | undefined {
  if (headers['hx-request'] === 'true') return 'htmx'
  if (headers['x-inertia'] === 'true') return 'inertia'
  // An app's own scripts may fetch through Turbo too.
  if (headers['x-turbo-request-id'] === undefined || headers['x-requested-with']) return undefined
  return headers.accept?.includes('text/html') ? 'turbo' : undefined
}

/** Whether a library is following a link to a whole page, rather than loading a part of one. */
export function isLibraryVisit(request: FastifyRequest): boolean {
  const library = libraryOf(request)
  if (library === undefined || request.method !== 'GET') return false
  const { 'hx-boosted': boosted, 'turbo-frame': frame } = request.headers
  return library === 'htmx' ? boosted === 'true' : frame === undefined
}
