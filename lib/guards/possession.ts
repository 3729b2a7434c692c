import { hash } from 'node:crypto'
import type { TLSSocket } from 'node:tls'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Awaitable } from '../../types/index.js'
import { invalidAccessToken } from '../jwt/access-token.js'
import { InvalidProof, verifyProof } from '../jwt/dpop-proof.js'
import { digest } from '../util/crypto.js'
import { withoutQuery } from '../util/url.js'
import { contextOf } from '../web/request-context.js'
import type { WebApp } from '../web/web-app.js'
import type { BearerSettings } from './bearer-options.js'
import { usedProofs } from './used-proofs.js'
import type { VerifiedToken } from './bearer-tokens.js'

/** Seconds by which a proof's time may differ from ours, unless `clock_tolerance` is more. */
const PROOF_WINDOW = 60
/** A used proof is remembered this much longer, for processes whose clocks are behind. */
const CLOCK_MARGIN = 30

const claimsByRequest = new WeakMap<FastifyRequest, { id: string; isNew: Awaitable<boolean> }>()

/** Checks that the caller has what the token is bound to. It runs at each request. */
export function checkPossession(
  webApp: WebApp,
  reply: FastifyReply,
  verified: VerifiedToken,
  dpop: BearerSettings['dpop']
): Awaitable<VerifiedToken> {
  const { key, certificate } = verified.binding
  const problem = schemeProblem(verified, dpop) ?? certificateProblem(reply.request, certificate)
  if (problem !== undefined) throw invalidAccessToken(verified.provider, problem)
  return key === undefined ? verified : checkProof(webApp, reply, verified, key)
}

function schemeProblem(
  { scheme, binding }: VerifiedToken,
  dpop: BearerSettings['dpop']
): string | undefined {
  if (binding.key === undefined) {
    if (dpop === 'required') return 'is not bound to a DPoP key, and this API takes no other'
    return scheme === 'DPoP' ? 'is not bound to a DPoP key; send it as "Bearer"' : undefined
  }
  if (scheme === 'DPoP') return undefined
  const remedy = dpop ? 'send it as "DPoP", with a proof' : 'set dpop: true on requireBearer'
  return `is bound to a key, so it cannot be used as a bearer token; ${remedy}`
}

/** RFC 8705, section 3. TLS has proved that the caller has the key; who signed it plays no part. */
function certificateProblem(request: FastifyRequest, bound?: string): string | undefined {
  if (bound === undefined) return undefined
  const socket = request.raw.socket as Partial<TLSSocket> | undefined
  const shown = socket?.getPeerCertificate?.()?.raw
  if (shown === undefined) {
    return 'is bound to a certificate, and none was shown on this connection'
  }
  if (hash('sha256', shown, 'base64url') === bound) return undefined
  return 'is bound to another certificate than the one shown on this connection'
}

async function checkProof(
  webApp: WebApp,
  reply: FastifyReply,
  verified: VerifiedToken,
  key: string
): Promise<VerifiedToken> {
  const { method, headers } = reply.request
  if (typeof headers.dpop !== 'string') throw new InvalidProof('is missing (the header "DPoP")')
  const { base, path } = contextOf(webApp, reply)
  const url = base + withoutQuery(path)
  const window = Math.max(PROOF_WINDOW, verified.provider.settings.clock_tolerance)
  const expected = { key, token: verified.token, method, url, window }
  const { jti, iat } = await verifyProof(headers.dpop, expected)

  const id = digest(`${key} ${jti}`)
  const isNew = await claimFor(reply.request, webApp, id, iat + window + CLOCK_MARGIN)
  if (!isNew) throw new InvalidProof('was used before; make a new one for each request')
  return verified
}

/** Says whether the proof is new. A request may meet several guards, and uses its proof up once. */
function claimFor(
  request: FastifyRequest,
  webApp: WebApp,
  id: string,
  expires_at: number
): Awaitable<boolean> {
  const earlier = claimsByRequest.get(request)
  if (earlier?.id === id) return earlier.isNew

  // A memory store makes room by dropping entries, which may be proofs or sessions.
  const shared = webApp.hasMemoryStore ? undefined : webApp.store
  const isNew = usedProofs.claim(id, expires_at, shared)
  claimsByRequest.set(request, { id, isNew })
  return isNew
}
