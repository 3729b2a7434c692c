import { aesGcmDecrypt, hmac } from '../util/crypto.js'

const PREFIX = '1.'

/** The JSON of an entry that release 1.0 sealed. Its key is the first half of an HMAC-SHA-512. */
export function readFormat1(kind: string, entrySecret: string, text: string): string | undefined {
  if (!text.startsWith(PREFIX)) return undefined
  const key = hmac(entrySecret, kind, 'sha512').subarray(0, 32)
  return aesGcmDecrypt(key, text.slice(PREFIX.length))
}
