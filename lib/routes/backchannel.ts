import type { Tokens } from '../../types/index.js'
import { invalidToken, peekJwt } from '../jwt/verify.js'
import { verifyLogoutToken } from '../jwt/logout-token.js'
import type { Provider } from '../registry/provider.js'
import { SealedEntry } from '../stores/sealed-entry.js'
import { quote } from '../util/text.js'
import { now } from '../util/time.js'
import type { SignIn } from '../sign-in/sign-in.js'

const algorithmEntry = ({ id }: Provider): SealedEntry<string> => new SealedEntry('alg', id)

/**
 * A provider may offer several algorithms, but signs one client's ID and logout tokens with the
 * same one.
 */
export async function rememberAlgorithm(
  { webApp, sessions }: SignIn,
  provider: Provider,
  { claims, id_token }: Tokens
): Promise<void> {
  if (claims === undefined) return
  const entry = algorithmEntry(provider)
  await webApp.store.set(
    entry.key,
    entry.encode(peekJwt(id_token!)!.header.alg as string),
    sessions!.max_age
  )
}

/**
 * OpenID Connect Back-Channel Logout. A token that was seen before is accepted, and ends nothing.
 */
export async function backchannelLogout(
  { webApp: { store }, sessions }: SignIn,
  provider: Provider,
  logout_token: unknown
): Promise<void> {
  const token = await verifyLogoutToken(provider, logout_token)
  const entry = algorithmEntry(provider)
  const usual = provider.config.own.id_token_signed_response_alg
    ? undefined
    : entry.decode(await store.get(entry.key))
  if (usual !== undefined && token.alg !== usual) {
    const problem =
      `uses the algorithm ${quote(token.alg)}, not this client's ${usual}; ` +
      'to take both, list them in "id_token_signed_response_alg"'
    throw invalidToken(provider, 'the logout token', problem)
  }

  const seen = new SealedEntry<true>('logout', JSON.stringify([provider.id, token.iss, token.jti]))
  if (seen.decode(await store.get(seen.key))) return
  await sessions!.endAt(provider, token)
  // Marked last, so that the provider can try again after a failure.
  await store.set(seen.key, seen.encode(true), Math.max(token.until - now(), 1))
}
