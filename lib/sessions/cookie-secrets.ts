import { aesGcmEncrypt, aesGcmDecrypt, hkdf } from '../util/crypto.js'
import { now } from '../util/time.js'
import { secretDigest, type SessionKeys } from './keys.js'
import type { StoredLogin } from './login.js'
import type { CookieSecret, SessionRecord } from './record.js'

/*
 * Each login puts a new secret into the session's cookie. It opens that login, and those that the
 * browser could open before, and never any later one. So someone who planted or copied a cookie
 * gains nothing from a later login, even by finishing a login of their own with that cookie.
 */

/**
 * For this many seconds, a replaced secret can still finish a login or log out, though it passes no
 * guard. Another tab may have sent it before the browser had the new one.
 */
export const OVERLAP = 120

/** By the id of a login. */
export type TokenSecrets = Record<string, string>

export function isCurrent(secret: CookieSecret): boolean {
  return secret.replaced_at === undefined
}

export function isRecognized({ replaced_at = Infinity }: CookieSecret): boolean {
  return now() < replaced_at + OVERLAP
}

/** Those of the record's secrets that this browser holds, just replaced ones included. */
export function heldSecrets(record: SessionRecord, keys: SessionKeys): CookieSecret[] {
  const digests = keys.secrets.map(secret => secretDigest(keys, secret))
  return record.secrets.filter(secret => digests.includes(secret.digest) && isRecognized(secret))
}

export function loginsOpenedBy(secrets: CookieSecret[], logins: StoredLogin[]): StoredLogin[] {
  return logins.filter(({ id }) => secrets.some(secret => secret.logins.includes(id)))
}

export function latestAtEachProvider(logins: StoredLogin[]): StoredLogin[] {
  const latestAt = (provider: string): StoredLogin | undefined =>
    logins.find(login => login.identity.provider === provider)
  return logins.filter(login => login === latestAt(login.identity.provider))
}

export function issueSecret(
  keys: SessionKeys,
  secret: string,
  logins: StoredLogin[],
  tokenSecrets: TokenSecrets
): CookieSecret {
  const ids = logins.map(login => login.id)
  const own = ids.map(id => tokenSecrets[id])
  return {
    digest: secretDigest(keys, secret),
    logins: ids,
    token_secrets: aesGcmEncrypt(tokensKey(secret), JSON.stringify(own)),
    issued_at: now()
  }
}

/** An earlier cookie still decrypts the record, so these are encrypted once more within it. */
export function tokenSecretsOf(issued: CookieSecret[], keys: SessionKeys): TokenSecrets {
  const found: TokenSecrets = {}
  for (const secret of keys.secrets) {
    const digest = secretDigest(keys, secret)
    const own = issued.find(each => each.digest === digest)
    if (own === undefined) continue
    const values = JSON.parse(aesGcmDecrypt(tokensKey(secret), own.token_secrets)!) as string[]
    for (const [at, id] of own.logins.entries()) found[id] = values[at]!
  }
  return found
}

function tokensKey(secret: string): Buffer {
  return hkdf(secret, 'oauth2 session tokens')
}
