import type { Connection, Tokens } from '../../types/index.js'
import { revokeToken } from '../flows/revocation.js'
import type { Provider } from '../registry/provider.js'
import { configError, loginRequired, messageOf } from '../util/errors.js'
import { withoutUndefined } from '../util/json.js'
import { now } from '../util/time.js'
import {
  CONNECTION_TTL,
  ConnectionEntry,
  USE_INTERVAL,
  type ConnectionRecord,
  type OpenedConnection
} from './connection-entry.js'
import { addToIndex, readIndex, removeFromIndex } from './connection-index.js'
import { issuingHost } from './getter.js'
import type { Services } from '../services.js'
import { renewIfDue, type TokenRecord } from './stored-tokens.js'

/*
 * Under `keep_tokens` a login's tokens belong to the user. Every write takes the lock of the
 * refresh, so none can put a spent refresh token back.
 */

type UserId = string | number
type NewConnection = Omit<ConnectionRecord, 'used_at'>

export function requireAppSecret({ secrets }: Services, provider?: string): void {
  if (secrets.length > 0) return
  throw configError('connections are encrypted under the option "secret"; set it.', provider)
}

function entryOf(services: Services, provider: Provider, user: UserId): ConnectionEntry {
  requireAppSecret(services, provider.name)
  return new ConnectionEntry(services.secrets, provider, String(user))
}

/** Keeps a login's tokens, in place of any that the user had at this provider. */
export async function saveConnection(
  services: Services,
  provider: Provider,
  user: UserId,
  login: NewConnection
): Promise<void> {
  const { store, renewals } = services
  const entry = entryOf(services, provider, user)
  await renewals.withLock(entry.key, async () => {
    const earlier = entry.open(await store.get(entry.key))?.record
    const { profile, scope } = login
    const record = {
      tokens: withEarlierRefreshToken(login, earlier),
      profile,
      scope,
      used_at: now()
    }
    await addToIndex(store, String(user), provider)
    await store.set(entry.key, entry.seal(record), CONNECTION_TTL)
  })
}

/** Many providers send a refresh token only at the first consent. */
function withEarlierRefreshToken(login: NewConnection, earlier?: ConnectionRecord): Tokens {
  const { tokens } = login
  if (tokens.refresh_token !== undefined || earlier?.tokens.refresh_token === undefined) {
    return tokens
  }
  if (!isSameAccount(login, earlier)) return tokens

  const { refresh_token, dpop_key } = earlier.tokens
  const kept = earlier.tokens.kept ? { ...earlier.tokens.kept, ...tokens.kept } : tokens.kept
  // A token set has one DPoP key, and the refresh token needs the earlier one. An access token that
  // is bound to another key is marked as expired, so that it is renewed.
  const expires_at = dpop_key === tokens.dpop_key ? tokens.expires_at : 0
  return withoutUndefined({ ...tokens, refresh_token, kept, dpop_key, expires_at })
}

/** An id is unique only at one issuer and host, and in one region or shop that a hook has noted. */
function isSameAccount(a: NewConnection, b: NewConnection): boolean {
  const accountOf = ({ profile, tokens }: NewConnection): string =>
    JSON.stringify([profile.id, tokens.claims?.iss, tokens.login_host])
  const agrees = ([name, value]: [string, string]): boolean =>
    (b.tokens.kept?.[name] ?? value) === value
  return accountOf(a) === accountOf(b) && Object.entries(a.tokens.kept ?? {}).every(agrees)
}

/** Valid tokens of the user's connection. */
export async function connectionTokens(
  services: Services,
  provider: Provider,
  user: UserId,
  rejected?: Tokens
): Promise<Tokens> {
  const entry = entryOf(services, provider, user)
  const text = await services.store.get(entry.key)
  const opened = entry.open(text)
  if (opened === undefined) {
    const problem =
      text === undefined
        ? 'this user has no connection; they must sign in with it under "keep_tokens".'
        : 'no "secret" opens the connection of this user; add the earlier one to the list.'
    throw loginRequired(provider.name, problem)
  }
  await noteUse(services, provider, user, opened)
  return renewIfDue(services, provider, entry.asTokenRecord(), opened.record.tokens, rejected)
}

export function connectionTokenRecord(
  services: Services,
  provider: Provider,
  user: UserId
): TokenRecord {
  return entryOf(services, provider, user).asTokenRecord()
}

/** The record as it is, with no refresh. Reading counts as a use. */
export async function readConnection(
  services: Services,
  provider: Provider,
  user: UserId
): Promise<ConnectionRecord | undefined> {
  const entry = entryOf(services, provider, user)
  const opened = entry.open(await services.store.get(entry.key))
  if (opened !== undefined) await noteUse(services, provider, user, opened)
  return opened?.record
}

/**
 * Restarts the connection's lifetime, and seals it under the newest app secret. After a failure,
 * the next use tries again.
 */
async function noteUse(
  services: Services,
  provider: Provider,
  user: UserId,
  { record, has_old_app_secret }: OpenedConnection
): Promise<void> {
  if (!has_old_app_secret && now() < record.used_at + USE_INTERVAL) return
  const { store, renewals } = services
  const entry = entryOf(services, provider, user)
  const rewrite = async (): Promise<void> => {
    const before = await store.get(entry.key)
    const latest = entry.open(before)?.record
    if (latest === undefined) return
    await addToIndex(store, String(user), provider)
    await store.swap(entry.key, before, entry.seal({ ...latest, used_at: now() }), CONNECTION_TTL)
  }
  await renewals.ifUnlocked(entry.key, rewrite).catch(warn(provider, 'Extending a connection'))
}

/** Leaves out a connection whose provider's name now stands for another server or client. */
export async function listConnections(services: Services, user: UserId): Promise<Connection[]> {
  requireAppSecret(services)
  const found: Connection[] = []
  for (const { name, id } of await readIndex(services.store, String(user))) {
    const provider = await services.registry.find(name)
    if (provider?.id !== id) continue
    const record = await readConnection(services, provider, user)
    if (record) found.push({ provider: name, profile: record.profile, scope: record.scope })
  }
  return found
}

/** Waits for a refresh under way, so that the token which is revoked is the live one. */
export async function disconnect(
  services: Services,
  provider: Provider,
  user: UserId
): Promise<void> {
  const { store, renewals } = services
  const entry = entryOf(services, provider, user)
  const tokens = await renewals.withLock(entry.key, async () => {
    const opened = entry.open(await store.get(entry.key))
    await store.delete(entry.key)
    await removeFromIndex(store, String(user), provider).catch(
      warn(provider, 'Unlisting a connection')
    )
    return opened?.record.tokens
  })
  if (tokens !== undefined) {
    await revoke(provider, tokens).catch(warn(provider, 'Revoking a connection'))
  }
}

/** Even under `revoke_on_logout: false`: to disconnect is to withdraw the consent. */
async function revoke(provider: Provider, tokens: Tokens): Promise<void> {
  const { settings } = await provider.ready()
  if (settings.revocation_url === undefined) return
  await revokeToken(provider, tokens, undefined, issuingHost(tokens))
}

function warn({ name, log }: Provider, what: string): (error: unknown) => void {
  return error => log.warn({ provider: name }, `${what} failed. ${messageOf(error)}`)
}
