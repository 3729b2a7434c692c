import type { Tokens } from '../../types/index.js'
import { refreshCredential } from '../flows/refresh.js'
import { revokeToken } from '../flows/revocation.js'
import type { Provider } from '../registry/provider.js'
import type { Services } from '../services.js'
import { OAuth2Error } from '../util/errors.js'
import { withoutUndefined } from '../util/json.js'
import { missingScopes, scopeList } from '../util/scope.js'
import { now } from '../util/time.js'
import { accountOf, isSameAccount } from './connection-account.js'
import { CONNECTION_TTL, type ConnectionEntry, type ConnectionRecord } from './connection-entry.js'
import { addToIndex, removeFromIndex, trimIndex } from './connection-index.js'
import { isValid } from './expiry.js'
import { issuingHost } from './getter.js'
import { connectionsIn, UserConnections, warn, type StoredConnection } from './user-connections.js'

/*
 * Saves and removes connections. Every change holds the lock of the first entry, so two callbacks
 * never lose or double an account. It also takes the lock of each entry's refresh, so none can put
 * a spent refresh token back.
 */

/** Of one user at one provider. */
const MAX_CONNECTIONS = 100

type UserId = string | number
export type NewConnection = Pick<ConnectionRecord, 'tokens' | 'profile' | 'scope'>

/**
 * Keeps a login's tokens, in place of those that an earlier login left. It gives false, and changes
 * nothing, where the account's connection would lose a scope, unless that still has the `dead` tokens.
 */
export function saveConnection(
  services: Services,
  provider: Provider,
  user: UserId,
  login: NewConnection,
  dead?: Tokens
): Promise<boolean> {
  const account = accountOf(provider, login)
  return underLock(services, provider, user, async change => {
    const { connections, stored } = change
    const all = connectionsIn(stored)
    const [same] = connectionsIn(stored, account)
    const isLive = same !== undefined && same.record.tokens.access_token !== dead?.access_token
    if (isLive && wouldNarrow(provider, login, same.record)) return false

    const isFirstTaken = all.some(({ entry, record }) => !entry.tag && record.connected)
    const entry = same?.entry ?? (isFirstTaken ? connections.entryOf(account) : connections.first)
    const connected = same?.record.connected && { also_by_login: true }
    await write(change, entry, { ...login, account, connected })
    if (connected) return true
    for (const earlier of all) {
      const isReplaced = !earlier.record.connected && earlier.entry.key !== entry.key
      if (isReplaced) await remove(change, earlier.entry)
    }
    return true
  })
}

/** Keeps an account's tokens beside the user's others. */
export function addConnection(
  services: Services,
  provider: Provider,
  user: UserId,
  given: NewConnection
): Promise<void> {
  const account = accountOf(provider, given)
  return underLock(services, provider, user, async change => {
    const { connections, stored } = change
    const [same] = connectionsIn(stored, account)
    if (same === undefined && connectionsIn(stored).length >= MAX_CONNECTIONS) {
      const problem = `a user can have ${MAX_CONNECTIONS} accounts connected; disconnect one first.`
      throw new OAuth2Error('OAUTH2_FORBIDDEN', problem, { provider: provider.name })
    }
    const connected = same?.record.connected ?? { also_by_login: same !== undefined }
    await write(change, same?.entry ?? connections.entryOf(account), {
      ...given,
      account,
      connected
    })
  })
}

/** Removes one account's connection, or all. The tokens that are revoked are the live ones. */
export async function disconnect(
  services: Services,
  provider: Provider,
  user: UserId,
  account?: string
): Promise<void> {
  const { store } = services
  const removed: Tokens[] = []
  try {
    await underLock(services, provider, user, async change => {
      const left: Array<string | undefined> = []
      for (const { entry, opened } of change.stored) {
        if (!isMeant(change.connections, { entry, opened }, account)) left.push(entry.tag)
        else {
          const tokens = await remove(change, entry)
          if (tokens !== undefined) removed.push(tokens)
        }
      }
      const unlisting =
        left.length === 0
          ? removeFromIndex(store, String(user), provider)
          : trimIndex(store, String(user), provider, left)
      await unlisting.catch(warn(provider, 'Unlisting a connection'))
    })
  } finally {
    // Also after a failure half-way, since a second try cannot find these tokens.
    await Promise.all(
      removed.map(tokens => revoke(provider, tokens).catch(warn(provider, 'Revoking a connection')))
    )
  }
}

function isMeant(
  connections: UserConnections,
  { entry, opened }: StoredConnection,
  account: string | undefined
): boolean {
  if (account === undefined) return true
  return opened?.record.account === account || entry.key === connections.entryOf(account).key
}

/** What a change has in hand while it holds the first entry's lock. */
interface Change {
  services: Services
  connections: UserConnections
  stored: StoredConnection[]
}

async function underLock<T>(
  services: Services,
  provider: Provider,
  user: UserId,
  work: (change: Change) => Promise<T>
): Promise<T> {
  const connections = new UserConnections(services, provider, user)
  return services.renewals.withLock(connections.first.key, async () =>
    work({ services, connections, stored: await connections.stored() })
  )
}

/** Waits for a refresh under way, and gives `work` the record as that has left it. */
function withLatest<T>(
  { services: { store, renewals } }: Change,
  entry: ConnectionEntry,
  work: (latest: ConnectionRecord | undefined) => Promise<T>
): Promise<T> {
  const run = async (): Promise<T> => work(entry.open(await store.get(entry.key))?.record)
  return entry.tag === undefined ? run() : renewals.withLock(entry.key, run)
}

async function write(
  change: Change,
  entry: ConnectionEntry,
  given: Omit<ConnectionRecord, 'used_at'>
): Promise<void> {
  const { store } = change.services
  const { provider, user } = change.connections
  if (entry.tag !== undefined) {
    // The tags of connections that a refused refresh has ended would otherwise pile up.
    const tags = change.stored.map(each => each.entry.tag)
    await trimIndex(store, user, provider, tags)
  }
  await withLatest(change, entry, async earlier => {
    const tokens = withEarlierRefreshToken(provider, given, earlier)
    const created_at = earlier?.account === given.account ? earlier.created_at : now()
    const record = { ...given, tokens, created_at, used_at: now() }
    await addToIndex(store, user, provider, entry.tag)
    await store.set(entry.key, entry.seal(record), CONNECTION_TTL)
  })
}

function remove(change: Change, entry: ConnectionEntry): Promise<Tokens | undefined> {
  return withLatest(change, entry, async latest => {
    await change.services.store.delete(entry.key)
    return latest?.tokens
  })
}

/** A connection that can give no token has nothing to lose. */
function wouldNarrow(provider: Provider, login: NewConnection, earlier: ConnectionRecord): boolean {
  const { tokens, scope } = earlier
  if (!isValid(tokens) && refreshCredential(provider, tokens) === undefined) return false
  // This scope stands for the refresh token, which a login brings or takes over.
  const needed = scopeList(scope).filter(name => name !== 'offline_access')
  return missingScopes(login.scope, needed).length > 0
}

/** Many providers send a refresh token only at the first consent. */
function withEarlierRefreshToken(
  provider: Provider,
  login: NewConnection,
  earlier?: ConnectionRecord
): Tokens {
  const { tokens } = login
  if (tokens.refresh_token !== undefined || earlier?.tokens.refresh_token === undefined) {
    return tokens
  }
  if (!isSameAccount(provider, login, earlier)) return tokens

  const { refresh_token, dpop_key } = earlier.tokens
  const kept = earlier.tokens.kept ? { ...earlier.tokens.kept, ...tokens.kept } : tokens.kept
  // A token set has one DPoP key, and the refresh token needs the earlier one. An access token that
  // is bound to another key is marked as expired, so that it is renewed.
  const expires_at = dpop_key === tokens.dpop_key ? tokens.expires_at : 0
  return withoutUndefined({ ...tokens, refresh_token, kept, dpop_key, expires_at })
}

/** Even under `revoke_on_logout: false`: to disconnect is to withdraw the consent. */
async function revoke(provider: Provider, tokens: Tokens): Promise<void> {
  const { settings } = await provider.ready()
  if (settings.revocation_url === undefined) return
  await revokeToken(provider, tokens, undefined, issuingHost(tokens))
}
