import { hkdfSync } from 'node:crypto'
import { aesGcmDecrypt, aesGcmEncrypt } from '../util/crypto.js'
import { parseFormat1 } from './format-1.js'
import {
  recordFromJson,
  recordToJson,
  type LoginRecord,
  type StartedLogin,
  type SealedLogin
} from './login-record.js'

/*
 * Format 2 of a sealed login is `2<key id><login id><AES-256-GCM of the record>`, in base64url.
 * The ids have fixed lengths and no separator, since some providers drop any other character.
 */

const FORMAT_2 = /^2([\w-]{8})([\w-]{16})([\w-]{40,4096})$/

/** The random key in a browser's cookie. */
export interface BrowserKey {
  id: string
  value: string
}

interface LoginKeys {
  encryptionKey: Buffer
  code_verifier: string
  nonce: string
}

/**
 * One HKDF-SHA-256 gives all that is secret about a login, so none of it is stored anywhere.
 * The app's `secret` is the salt: where there is one, the visitor cannot derive these keys.
 */
function deriveKeys(browserKey: string, secret: string, login_id: string): LoginKeys {
  const info = `fastify-oauth2-connect login 2 ${login_id}`
  const bytes = Buffer.from(hkdfSync('sha256', browserKey, secret, info, 96))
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
  login_id: string,
  record: LoginRecord
): StartedLogin {
  const { encryptionKey, code_verifier, nonce } = deriveKeys(key.value, secret, login_id)
  const state = `2${key.id}${login_id}${aesGcmEncrypt(encryptionKey, recordToJson(record))}`
  return { state, login_id, record, code_verifier, nonce }
}

export function parseSealedLogin(text: string): SealedLogin | undefined {
  return parseFormat2(text) ?? parseFormat1(text)
}

function parseFormat2(text: string): SealedLogin | undefined {
  const [, key_id, login_id, body] = FORMAT_2.exec(text) ?? []
  if (key_id === undefined || login_id === undefined || body === undefined) return undefined
  return {
    key_id,
    login_id,
    open(browserKey, secret) {
      const { encryptionKey, code_verifier, nonce } = deriveKeys(browserKey, secret, login_id)
      const json = aesGcmDecrypt(encryptionKey, body)
      return json === undefined ? undefined : { json, code_verifier, nonce }
    }
  }
}

/** Tries each secret, so that a login outlasts a rotation. */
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
    return record && { state, login_id: sealed.login_id, record, code_verifier, nonce }
  }
  return undefined
}
