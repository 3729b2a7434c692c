import { randomBytes } from 'node:crypto'
import { aesGcmDecrypt, aesGcmEncrypt, hkdf, IV_BYTES } from '../util/crypto.js'
import { parseFormat1 } from './format-1.js'
import {
  isForUser,
  recordFromJson,
  recordToJson,
  type LoginRecord,
  type StartedLogin,
  type SealedLogin
} from './login-record.js'

/*
 * Format 2 of a sealed login is `2<key id><login id><AES-256-GCM of the record>`, in base64url.
 * The ids have fixed lengths and no separator, since some providers drop any other character.
 *
 * Format 3 differs only in that digit and in its keys. It is for a link or a connect, which a
 * process that knows only format 2 would take for a sign-in.
 */

const FORMAT = /^([23])([\w-]{8})([\w-]{16})([\w-]{40,4096})$/

/** The random key in a browser's cookie. */
export interface BrowserKey {
  id: string
  value: string
}

/** The random values that sealing one login uses up. */
export interface SealValues {
  login_id: string
  iv: Buffer
}

interface LoginKeys {
  encryptionKey: Buffer
  code_verifier: string
  nonce: string
}

/**
 * All that is random in a new login. `newKey` is for a browser that has no key yet. They come from
 * one call, since a call costs far more than its bytes.
 */
export function drawRandomValues(): SealValues & { newKey: BrowserKey } {
  const bytes = randomBytes(50 + IV_BYTES)
  return {
    newKey: { id: bytes.toString('base64url', 0, 6), value: bytes.toString('base64url', 6, 38) },
    login_id: bytes.toString('base64url', 38, 50),
    iv: bytes.subarray(50)
  }
}

/**
 * One HKDF-SHA-256 gives all that is secret about a login, so none of it is stored anywhere.
 * The app's `secret` is the salt: where there is one, the visitor cannot derive these keys.
 */
function deriveKeys(
  browserKey: string,
  secret: string,
  version: string,
  login_id: string
): LoginKeys {
  const info = `fastify-oauth2-connect login ${version} ${login_id}`
  const bytes = hkdf(browserKey, info, { salt: secret, bytes: 96 })
  return {
    encryptionKey: bytes.subarray(0, 32),
    code_verifier: bytes.toString('base64url', 32, 64),
    nonce: bytes.toString('base64url', 64, 96)
  }
}

/** The `state` of the result is the sealed record. */
export function sealLogin(
  secret: string,
  key: BrowserKey,
  { login_id, iv }: SealValues,
  record: LoginRecord
): StartedLogin {
  const version = isForUser(record.extra) ? '3' : '2'
  const { encryptionKey, code_verifier, nonce } = deriveKeys(key.value, secret, version, login_id)
  const body = aesGcmEncrypt(encryptionKey, recordToJson(record), undefined, iv)
  const state = `${version}${key.id}${login_id}${body}`
  return { state, login_id, record, code_verifier, nonce }
}

export function parseSealedLogin(text: string): SealedLogin | undefined {
  const [, version, key_id, login_id, body] = FORMAT.exec(text) ?? []
  if (key_id === undefined || login_id === undefined || body === undefined) {
    return parseFormat1(text)
  }
  return {
    key_id,
    login_id,
    open(browserKey, secret) {
      const keys = deriveKeys(browserKey, secret, version!, login_id)
      const { encryptionKey, code_verifier, nonce } = keys
      const json = aesGcmDecrypt(encryptionKey, body)
      return json === undefined ? undefined : { json, code_verifier, nonce }
    }
  }
}

/** Tries each secret, so that a login still finishes after the app has rotated its `secret`. */
export function openLogin(
  secrets: readonly string[],
  browserKey: string,
  sealed: SealedLogin,
  state: string
): StartedLogin | undefined {
  for (const secret of secrets) {
    const opened = sealed.open(browserKey, secret)
    if (opened === undefined) continue
    const { json, code_verifier, nonce } = opened
    const record = recordFromJson(json)
    // With no secret, the visitor can seal any record.
    if (record === undefined || (isForUser(record.extra) && secret === '')) return undefined
    return { state, login_id: sealed.login_id, record, code_verifier, nonce }
  }
  return undefined
}
