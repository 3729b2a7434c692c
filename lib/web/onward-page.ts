import type { FastifyReply, FastifyRequest } from 'fastify'
import { onwardPage, refreshTo } from '../html/page.js'
import { html } from '../html/template.js'
import { isHttp, parseUrl } from '../util/url.js'
import { mayBeFormNavigation } from './fetch-metadata.js'
import { libraryOf } from './page-libraries.js'
import { asPage, themeOf } from './theme.js'

/*
 * Where a redirect would not arrive, a page that moves on by itself takes its place. htmx, Turbo and
 * Inertia each get the answer that they take for such a page.
 */

/** nginx answers 502 where a reply's headers pass this, unless it is told otherwise. */
const PROXY_BUFFER = 4096
/** For the status line, and for the headers that Node and later hooks add. */
const LATER_HEADERS = 400

/** Whether a proxy would pass this reply on with `url` as its Location. */
export function fitsInHeaders(reply: FastifyReply, url: string): boolean {
  const lines = Object.entries({ ...reply.getHeaders(), location: url }).flatMap(([name, values]) =>
    [values].flat().map(value => `${name}: ${value}\r\n`)
  )
  return lines.join('').length + LATER_HEADERS <= PROXY_BUFFER
}

/**
 * Chromium holds each redirect after a form to the `form-action` of the form's page.
 * That page is out of sight, so this reply's policy stands for it.
 */
export function isBlockedByFormAction(reply: FastifyReply, url: string): boolean {
  const policies = reply.getHeader('content-security-policy')
  if (policies === undefined || !mayBeFormNavigation(reply.request)) return false
  const target = parseUrl(url)
  if (!isHttp(target) || isOwnOrigin(reply.request, target)) return false

  const admitting = ['*', target.protocol, target.origin, `${target.origin}/`, target.host]
  return String(policies)
    .toLowerCase()
    .split(/[;,]/)
    .some(directive => {
      const [name, ...sources] = directive.trim().split(/\s+/)
      return name === 'form-action' && !sources.some(source => admitting.includes(source))
    })
}

/** Behind a proxy, Host may be an inner name; and a browser may withhold Origin. */
function isOwnOrigin({ host, headers }: FastifyRequest, target: URL): boolean {
  return target.host === host || target.origin === headers.origin
}

/** For each reply, the Locations that a page replaces, and where that page leads. */
const replacements = new WeakMap<FastifyReply, Map<string, string>>()

/** If this reply redirects to `location`, a page that leads to `target` goes out instead. */
export function replaceRedirect(reply: FastifyReply, location: string, target = location): void {
  const targets = replacements.get(reply) ?? watchRedirects(reply)
  if (!targets.has(location)) targets.set(location, target)
}

/** Wraps `send`, since the redirect may be the app's own, and a hook would cost every request. */
function watchRedirects(reply: FastifyReply): Map<string, string> {
  const targets = new Map<string, string>()
  replacements.set(reply, targets)
  const send = reply.send.bind(reply)
  reply.send = (...payload) => {
    const redirects = reply.statusCode >= 300 && reply.statusCode < 400
    const target = redirects ? targets.get(String(reply.getHeader('location'))) : undefined
    if (target === undefined) return send(...payload)
    return send(answerLeadingTo(reply, target))
  }
  return targets
}

/** Sets the status and the headers that send the browser to `url`, and gives the body. */
function answerLeadingTo(reply: FastifyReply, url: string): string | undefined {
  const { request } = reply
  const library = libraryOf(request)
  reply.code(200).header('cache-control', 'no-store').removeHeader('location')
  if (library === 'htmx') {
    reply.header('hx-redirect', url)
    return undefined
  }
  if (library === 'inertia') {
    reply.code(409).header('x-inertia-location', url)
    return undefined
  }
  // Turbo shows no page in answer to a form. For a link a stream will not do: it would take effect
  // on a prefetch, when the pointer only rests there. Our page has Turbo load the link for real.
  if (library === 'turbo' && request.method !== 'GET') {
    reply.type('text/vnd.turbo-stream.html; charset=utf-8')
    return html`<turbo-stream action="append" targets="head"><template>${refreshTo(url)}</template></turbo-stream>`
      .text
  }
  return onwardPage(url, themeOf(asPage(reply)))
}
