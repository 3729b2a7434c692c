import type { FastifyReply, FastifyRequest } from 'fastify'
import { acceptsHtml } from '../web/fetch-metadata.js'

/**
 * Keeps a signed-in user's reply out of shared caches, and a page out of the browser's too, where
 * Back would show it after a logout.
 *
 * The header goes on the raw response. There it needs no hook, reaches a hijacked reply, and gives
 * way to one that the app sets later by any means.
 */
export function keepPrivate(request: FastifyRequest, reply: FastifyReply): void {
  const { raw } = reply
  if (raw.headersSent || reply.hasHeader('cache-control')) return
  raw.setHeader('cache-control', mayBePage(request) ? 'private, no-store' : 'private')
}

/** Wider than a navigation: a frame, a prefetch and the answer to a form are shown as well. */
function mayBePage({ headers }: FastifyRequest): boolean {
  return headers['sec-fetch-mode'] === 'navigate' || acceptsHtml(headers)
}
