import type { Tokens } from '../../types/index.js'
import { refreshCredential } from '../flows/refresh.js'
import type { Provider } from '../registry/provider.js'
import { isDue, works } from './expiry.js'
import { refreshGrant, type RefreshContext } from './refresh-grant.js'
import type { Renewed } from './renewals.js'
import type { Services } from '../services.js'
import { TRAIL_TTL, trailEntry } from './trail.js'

interface CatchUpOptions extends RefreshContext {
  backs_off?: boolean
  /** Makes the caller's next tokens from those that another copy got. Default: all of them. */
  adopt?: (found: Tokens, own: Partial<Tokens>) => Tokens
}

interface CaughtUp extends Pick<Renewed, 'tokens' | 'unsaved'> {
  /** The refresh tokens on the way, the oldest first. */
  spent: string[]
}

/** Renews one copy of a grant: follows the trail, and refreshes only at its end. */
export async function catchUp(
  { store, renewals }: Services,
  provider: Provider,
  start: Partial<Tokens>,
  { rejected, host, backs_off, adopt = found => found }: CatchUpOptions
): Promise<CaughtUp> {
  const spent = new Set<string>()
  const credentialOf = (tokens: Partial<Tokens>): string => refreshCredential(provider, tokens)!
  const isNew = (tokens: Partial<Tokens>): boolean => !spent.has(credentialOf(tokens))
  const serves = (tokens: Partial<Tokens>): boolean =>
    works(tokens, rejected) && !isDue(provider.settings, tokens)

  let latest = start
  for (;;) {
    const from = latest
    const entry = trailEntry(provider, credentialOf(from))
    // An access token may outlive its refresh token, and nobody must be handed a spent one to keep.
    const hasSuccessor = async (): Promise<boolean> =>
      isNew(from) && (await store.get(entry.key)) !== undefined
    if (serves(from) && !(await hasSuccessor())) {
      return { tokens: from as Tokens, spent: [...spent] }
    }

    spent.add(credentialOf(from))
    let refreshed: Tokens | undefined
    const { tokens, fresh, unsaved } = await renewals.run({
      entry,
      accepts: stored => serves(stored) || isNew(stored),
      async renew() {
        refreshed = await refreshGrant(provider, from, { rejected, host })
        return refreshed
      },
      ttl: () => TRAIL_TTL,
      backs_off,
      gives_unsaved: true
    })
    latest = refreshed ?? adopt(tokens, from)
    if (fresh) return { tokens: latest as Tokens, unsaved, spent: [...spent] }
  }
}
