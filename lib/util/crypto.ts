import {
  createCipheriv,
  createDecipheriv,
  createECDH,
  createHmac,
  createPrivateKey,
  hash,
  randomBytes,
  timingSafeEqual,
  type KeyObject
} from 'node:crypto'

type Key = string | Buffer | KeyObject

export const IV_BYTES = 12
const TAG_BYTES = 16
const SHA256_BYTES = 32

/** Fresh random bytes, in base64url. */
export function randomText(bytes = 32): string {
  return randomBytes(bytes).toString('base64url')
}

/** SHA-256, in base64url. */
export function digest(text: string): string {
  return hash('sha256', text, 'base64url')
}

/**
 * HKDF-SHA-256 (RFC 5869, section 2). `info` names the key's one use. Node's `hkdfSync` gives the
 * same bytes for nearly twice the CPU, which would be a fifth of a login's start.
 */
export function hkdf(
  secret: string | Buffer,
  info: string,
  { salt = '', bytes = 32 } = {}
): Buffer {
  const key = createHmac('sha256', salt).update(secret).digest()
  const blocks: Buffer[] = []
  for (let count = 1; blocks.length * SHA256_BYTES < bytes; count++) {
    const input = Buffer.concat([...blocks.slice(-1), Buffer.from(info), Buffer.of(count)])
    blocks.push(createHmac('sha256', key).update(input).digest())
  }
  return Buffer.concat(blocks, bytes)
}

/** HMAC (RFC 2104). */
export function hmac(key: Key, text: string, algorithm: 'sha256' | 'sha512' = 'sha256'): Buffer {
  return createHmac(algorithm, key).update(text).digest()
}

/** Compares in constant time, whatever the lengths. */
export function sameText(a: string, b: string): boolean {
  return timingSafeEqual(hash('sha256', a, 'buffer'), hash('sha256', b, 'buffer'))
}

/**
 * AES-256-GCM under a 32-byte key: base64url of the IV, the ciphertext and the tag.
 * An `iv` that is passed must be random, and must serve this one call.
 */
export function aesGcmEncrypt(
  key: Buffer,
  text: string,
  associated?: string,
  iv: Buffer = randomBytes(IV_BYTES)
): string {
  const cipher = createCipheriv('aes-256-gcm', key, iv)
  if (associated !== undefined) cipher.setAAD(Buffer.from(associated))
  const ciphertext = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()])
  return Buffer.concat([iv, ciphertext, cipher.getAuthTag()]).toString('base64url')
}

/** `undefined` for anything that `aesGcmEncrypt` did not make under this key. */
export function aesGcmDecrypt(
  key: Buffer,
  encrypted: string,
  associated?: string
): string | undefined {
  const bytes = Buffer.from(encrypted, 'base64url')
  if (bytes.length < IV_BYTES + TAG_BYTES) return undefined
  // Node's decoder skips stray characters, so an altered text could otherwise still decrypt.
  if (bytes.toString('base64url') !== encrypted) return undefined

  const iv = bytes.subarray(0, IV_BYTES)
  const decipher = createDecipheriv('aes-256-gcm', key, iv, { authTagLength: TAG_BYTES })
  if (associated !== undefined) decipher.setAAD(Buffer.from(associated))
  decipher.setAuthTag(bytes.subarray(-TAG_BYTES))
  try {
    const text = decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)).toString()
    decipher.final()
    return text
  } catch {
    return undefined
  }
}

/**
 * The same P-256 key for the same inputs, in every process. Never change the derivation: stored DPoP
 * tokens are bound to these keys, and would become unusable.
 */
export function deriveSigningKey(purpose: string, seed: string): KeyObject {
  const scalar = hmac(purpose, seed, 'sha512').subarray(0, 32)
  // Keeps the scalar below the order of the curve.
  scalar[0] = scalar[0]! & 0x7f
  const curve = createECDH('prime256v1')
  curve.setPrivateKey(scalar)
  const point = curve.getPublicKey()
  const jwk = {
    kty: 'EC',
    crv: 'P-256',
    d: scalar.toString('base64url'),
    x: point.toString('base64url', 1, 33),
    y: point.toString('base64url', 33)
  }
  return createPrivateKey({ format: 'jwk', key: jwk })
}
