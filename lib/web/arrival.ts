import { OAuth2Error } from '../util/errors.js'
import { parseUrl } from '../util/url.js'
import { isFromOtherSite, isOwnAddress, isRemadeByWorker } from './fetch-metadata.js'
import { isTrustedOrigin, refuseUntrustedOrigin } from './origins.js'
import type { RequestContext } from './request-context.js'

const RELAYED = 'relayed'
const RELAYED_SECONDS = 10

/** Whether another site may have sent the browser here, with no click on a page of the app. */
export function wasSentHere(context: RequestContext): boolean {
  return (
    isFromOtherSite(context) ||
    hasForeignReferrer(context) ||
    isRemadeByWorker(context.request) ||
    context.cookies.get(RELAYED) !== undefined
  )
}

/** Refuses a request unless a page of the app, or of a trusted origin, has made it. */
export function refuseForeignArrival(context: RequestContext): void {
  const { method, headers } = context.request
  const isLink = method === 'GET' || method === 'HEAD'
  const isForeign = isLink
    ? wasSentHere(context)
    : isFromOtherSite(context) || hasForeignReferrer(context)
  // A link sends no Origin.
  const origin = headers.origin ?? parseUrl(headers.referer ?? '')?.origin
  if (!isForeign || isTrustedOrigin(context.webApp, origin)) return
  refuseUntrustedOrigin(context)
  throw new OAuth2Error(
    'OAUTH2_FORBIDDEN',
    'Another site may have sent the browser here; start from a form on a page of the app.'
  )
}

/** Over plain http, browsers tell where a link was only by `Referer`. */
function hasForeignReferrer(context: RequestContext): boolean {
  const { referer, 'sec-fetch-site': fetchSite } = context.request.headers
  if (fetchSite !== undefined || referer === undefined) return false
  return !isOwnAddress(context, referer)
}

/**
 * Our own page posts a provider's form again, so the redirects after it seem to come from the app.
 * A brief cookie tells `wasSentHere` that they began on another site.
 */
export function noteRelay({ request, cookies }: RequestContext): void {
  if (request.method === 'POST') cookies.set(RELAYED, '1', RELAYED_SECONDS)
}

export function markRelayed({ cookies }: RequestContext): void {
  cookies.set(RELAYED, '1', RELAYED_SECONDS)
}
