import type { Profile, Tokens } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { aesGcmDecrypt, aesGcmEncrypt, digest, hkdf } from '../util/crypto.js'
import { OAuth2Error } from '../util/errors.js'
import type { TokenRecord } from './stored-tokens.js'

const PREFIX = '1.'
/** A use is written down at most this often, in seconds. */
export const USE_INTERVAL = 3600
export const CONNECTION_TTL = 400 * 86_400 + USE_INTERVAL

export interface ConnectionRecord {
  tokens: Tokens
  profile: Profile
  scope: string
  used_at: number
}

export interface OpenedConnection {
  record: ConnectionRecord
  /** It is encrypted under an app secret that is not the newest. */
  has_old_app_secret: boolean
}

/**
 * One user's connection at one client of one provider. It is encrypted under the app secret, which
 * is the plugin's own `secret` option.
 */
export class ConnectionEntry {
  /** No app secret goes into it, so rotating them leaves one record and one lock. */
  readonly key: string
  readonly #appSecrets: readonly string[]

  constructor(appSecrets: readonly string[], provider: Pick<Provider, 'id'>, user: string) {
    this.key = `connection:${digest(JSON.stringify([provider.id, user]))}`
    this.#appSecrets = appSecrets
  }

  seal(record: ConnectionRecord): string {
    return PREFIX + aesGcmEncrypt(this.#cipherKey(this.#appSecrets[0]!), JSON.stringify(record))
  }

  /** `undefined` where there is no record, or no app secret opens it. */
  open(text: string | undefined): OpenedConnection | undefined {
    if (text === undefined) return undefined
    if (!text.startsWith(PREFIX)) throw unknownFormat()
    for (const [age, appSecret] of this.#appSecrets.entries()) {
      const json = aesGcmDecrypt(this.#cipherKey(appSecret), text.slice(PREFIX.length))
      if (json === undefined) continue
      return { record: JSON.parse(json) as ConnectionRecord, has_old_app_secret: age > 0 }
    }
    return undefined
  }

  /** The record as a refresh sees it: the tokens change, and the rest stays. */
  asTokenRecord(): TokenRecord {
    return {
      entry: {
        key: this.key,
        decode: text => this.open(text)?.record.tokens,
        encode: (tokens, previous) => this.seal({ ...this.open(previous)!.record, tokens })
      },
      ttl: () => CONNECTION_TTL,
      is_only_copy: true
    }
  }

  /** The store key goes into it, so a record that is copied to another user does not open. */
  #cipherKey(appSecret: string): Buffer {
    return hkdf(appSecret, `connection 1 ${this.key}`)
  }
}

export function unknownFormat(): OAuth2Error {
  const message = 'A stored connection is damaged, or from a newer release; upgrade to read it.'
  return new OAuth2Error('OAUTH2_UNAVAILABLE', message)
}
