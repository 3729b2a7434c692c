import { isDeepStrictEqual } from 'node:util'
import type { Claims, Tokens } from '../../types/index.js'
import { SealedEntry, type StoreEntry } from '../stores/sealed-entry.js'
import type { TokenRecord } from '../tokens/stored-tokens.js'
import { parseJson } from '../util/json.js'
import type { SessionLogin } from './login.js'
import type { SessionRecords } from './records.js'
import { tokenSecretsOf } from './cookie-secrets.js'
import type { Session } from './session.js'

/** `claims: true` stands for the payload of `id_token`. */
type StoredTokens = Tokens | { id_token: string; claims: true }

/** Tokens have an entry of their own, which a guard never reads and a refresh alone writes. */
export function tokensEntry(tokens_secret: string): StoreEntry<Tokens> {
  const sealed = new SealedEntry<StoredTokens>('grant', tokens_secret)
  return {
    key: sealed.key,
    encode: tokens => sealed.encode(pack(tokens)),
    decode(text) {
      const stored = sealed.decode(text)
      return stored && unpack(stored)
    }
  }
}

function pack(tokens: Tokens): StoredTokens {
  const { id_token, claims } = tokens
  if (id_token === undefined || claims === undefined) return tokens
  return isDeepStrictEqual(claims, payloadOf(id_token))
    ? { ...tokens, id_token, claims: true }
    : tokens
}

function unpack(stored: StoredTokens): Tokens {
  if (stored.claims !== true) return stored
  return { ...stored, claims: payloadOf(stored.id_token) as Claims } as Tokens
}

function payloadOf(id_token: string): unknown {
  return parseJson(Buffer.from(id_token.split('.')[1] ?? '', 'base64url').toString())
}

/** `undefined` where the session does not hold this login's tokens. */
export function tokenRecordIn(
  records: SessionRecords,
  { keys, secrets }: Session,
  login: SessionLogin
): TokenRecord | undefined {
  if (login.tokens_key === undefined) return undefined
  return {
    entry: tokensEntry(tokenSecretsOf(secrets, keys)[login.id]!),
    ttl: () => records.tokensTtl(login),
    async wasReplaced() {
      const stored = await records.read(keys)
      return stored !== undefined && !stored.record.logged_out
    }
  }
}
