import type { Awaitable, Claims, Identity, User } from '../../types/index.js'
import { verifyAccessToken } from '../jwt/access-token.js'
import { bindingOf, type Binding } from '../jwt/binding.js'
import { peekJwt } from '../jwt/peek.js'
import { inSeconds } from '../jwt/times.js'
import { isOfService } from '../jwt/token-kind.js'
import type { Provider } from '../registry/provider.js'
import { addUser, makeIdentity, withUser } from '../users/identity.js'
import { andThen } from '../util/awaitable.js'
import { ExpiringMap } from '../util/expiring-map.js'
import { now } from '../util/time.js'
import type { WebApp } from '../web/web-app.js'
import { readCredentials, type Credentials } from './authorization-header.js'
import { accountIn, callerId, userinfoProfile } from './bearer-account.js'
import type { TokenRules } from './bearer-options.js'
import { introspectAccessToken, needsIntrospection } from './introspection.js'
import { providerFor } from './issuers.js'

const MAX_TOKENS = 10_000

/** Seconds for which each is remembered. A revoked token or key can still pass for that long. */
const LIFETIME = { provider_answer: 60, signature: 300, user: 3600 }

export interface VerifiedToken extends Credentials {
  provider: Provider
  /** The key or certificate that each request with this token must prove. */
  binding: Binding
  /** With the provider's roles, and no user. */
  identity: Identity
  /** The same with the app's user, once a guard has needed that. */
  with_user?: Identity
}

/** A token has passed one guard's rules. */
interface Pass {
  rules_id: string
  until: number
  /** Kept from a signed token's second use on, since most that come once never return. */
  verified?: VerifiedToken
}

interface KnownToken {
  token: string
  provider: Provider
  passes: Pass[]
  /** The answer of `resolve_user`. All guards share it, whatever their rules. */
  user?: { answer: Promise<User | undefined>; until: number }
}

/** Verifies access tokens, and remembers those that pass, and their users. */
export class BearerTokens {
  readonly #webApp: WebApp
  readonly #known = new ExpiringMap<KnownToken>(MAX_TOKENS)

  constructor(webApp: WebApp) {
    this.#webApp = webApp
  }

  /** Synchronous for a token that is remembered under the same rules. */
  verify(header: string, rules: TokenRules): Awaitable<VerifiedToken> {
    const known = passOf(this.#known.get(keyOf(header)), rules)?.verified
    if (known?.header !== header) return this.#verifyAnew(header, rules)
    // `resolve_provider` may have replaced the provider since.
    return andThen(this.#webApp.registry.get(known.provider.name), provider =>
      provider === known.provider ? known : this.#verifyAnew(header, rules)
    )
  }

  #verifyAnew(header: string, rules: TokenRules): Awaitable<VerifiedToken> {
    const credentials = readCredentials(header, rules)
    const issuer = providerFor(this.#webApp.registry, rules.names, credentials.token)
    return andThen(issuer, provider => this.#verifyAt(provider, credentials, rules))
  }

  async #verifyAt(
    provider: Provider,
    { header, scheme, token }: Credentials,
    rules: TokenRules
  ): Promise<VerifiedToken> {
    const introspects = rules.introspect || needsIntrospection(provider, token)
    const known = passOf(this.#find(provider, token), rules)
    // At a signed token's second use, its signature need not be checked again.
    const earlier = introspects || known?.verified ? undefined : known
    const check = introspects ? introspectAccessToken : verifyAccessToken
    const checkedBefore = earlier && peekJwt(token)?.claims
    const account = accountIn(provider, checkedBefore ?? (await check(provider, token, rules)))
    const { claims } = account

    // A JWT with no subject is usually a service's, and is checked without a call to the provider.
    const asksUserinfo =
      account.profile.id === '' && (rules.user ?? introspects) && !isOfService(claims)
    if (asksUserinfo) {
      account.profile = (await userinfoProfile(provider, token, claims)) ?? account.profile
    }
    account.profile.id = callerId(provider, claims, account.profile, rules.user)
    const identity = makeIdentity(this.#webApp, provider, account)
    const verified = { header, scheme, token, provider, binding: bindingOf(claims), identity }

    const asked = introspects || asksUserinfo
    const lifetime = asked ? LIFETIME.provider_answer : LIFETIME.signature
    const until = Math.min(endOf(claims, lifetime), earlier?.until ?? Infinity)
    const pass = { rules_id: rules.id, until, verified: earlier || asked ? verified : undefined }
    this.#remember(verified, entry => {
      entry.passes = [pass, ...entry.passes.filter(other => other.rules_id !== rules.id)]
    })
    return verified
  }

  /** The token's identity with the app's user. `resolve_user` runs once for each token. */
  identify(verified: VerifiedToken): Awaitable<Identity> {
    if (this.#webApp.options.resolve_user === undefined) return verified.identity
    return verified.with_user ?? this.#addUser(verified)
  }

  async #addUser(verified: VerifiedToken): Promise<Identity> {
    const { identity } = verified
    verified.with_user = withUser(identity, await this.#userOf(verified), identity.roles)
    return verified.with_user
  }

  #userOf(verified: VerifiedToken): Promise<User | undefined> {
    const { provider, identity, token, scheme } = verified
    const earlier = this.#find(provider, token)?.user
    if (earlier !== undefined && now() < earlier.until) return earlier.answer

    const tokens = { access_token: token, token_type: scheme.toLowerCase() }
    const context = { tokens, intent: 'bearer' } as const
    const answer = addUser(this.#webApp, identity, context).then(added => added.identity.user)
    const user = { answer, until: endOf(identity.claims ?? {}, LIFETIME.user) }
    this.#remember(verified, known => (known.user = user))
    // A refusal or a failure is not remembered.
    answer.catch(() => (user.until = 0))
    return answer
  }

  #find(provider: Provider, token: string): KnownToken | undefined {
    const known = this.#known.get(keyOf(token))
    return known?.token === token && known.provider === provider ? known : undefined
  }

  #remember({ provider, token }: VerifiedToken, add: (known: KnownToken) => unknown): void {
    const known = this.#find(provider, token) ?? { token, provider, passes: [] }
    add(known)
    const until = Math.max(known.user?.until ?? 0, ...known.passes.map(pass => pass.until))
    this.#known.set(keyOf(token), known, until - now())
  }
}

/** A token's or header's end is far cheaper to look up than the whole, which is then compared. */
function keyOf(text: string): string {
  const end = text.slice(-43)
  return end.slice(end.lastIndexOf(' ') + 1)
}

function passOf(known: KnownToken | undefined, { id }: TokenRules): Pass | undefined {
  const pass = known?.passes.find(({ rules_id }) => rules_id === id)
  return pass !== undefined && now() < pass.until ? pass : undefined
}

/** `lifetime` from now, or the token's expiry if that comes first. */
function endOf({ exp }: Claims, lifetime: number): number {
  return Math.min(inSeconds(exp ?? Infinity), now() + lifetime)
}
