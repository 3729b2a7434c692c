/*
 * Who may be whom. This is the rule book that the plugin is compared with, so it imports nothing of
 * the plugin, and knows no cookie, store or URL.
 *
 * An account is a person's at a provider, written `ann@corp`. A user is what the app makes of
 * accounts. A session is one user's in one browser, with at most one login for each provider.
 * A grant is a number for one approval at a provider, which all of its tokens carry.
 */

export const LOGIN_MAX_AGE = 1800
export const RECENT = 600
export const REVALIDATE = 300
const CLOCK_TOLERANCE = 30

export const providerOf = account => account.split('@')[1]

export class Model {
  now = 0
  /** The user of each account. */
  owners = new Map()
  /** The session in each browser. */
  sessions = new Map()
  /** Each is `{ user, account, grant }`. */
  connections = []
  users = []

  /** `goesByIntent` is false for an app with the recipe of release 1.1. */
  constructor({ goesByIntent }) {
    this.goesByIntent = goesByIntent
  }

  /** What is fixed when a login starts. `by` is an intent of `startLogin`, or else a place. */
  start(browser, { by, asksRecent, asksAcr }) {
    const isStepUp = asksRecent || asksAcr
    const session = this.sessions.get(browser)
    const isAgain = by === 'guard' || by === 'reauthenticate' || isStepUp
    const forLogin = session && isAgain ? 'reauthenticate' : 'sign-in'
    const intent = by === 'link' || by === 'connect' ? by : forLogin
    const mayLink = by !== 'sign-in page' && !isStepUp
    return { browser, session, intent, by, at: this.now, asksRecent, mayLink }
  }

  /** Another site needs a click to send a signed-in user to a provider that is new to them. */
  needsConfirmation(browser, provider) {
    return this.sessions.get(browser)?.providers.has(provider) === false
  }

  /** A callback reaches `browser`, with the `login` that the provider approved. Names the outcome. */
  finish(browser, started, login) {
    if (browser !== started.browser) return 'in another browser'
    if (started.isSpent) return 'a second time'
    if (this.now - started.at > LOGIN_MAX_AGE) return 'too late'
    started.isSpent = true
    const age = this.now - login.authenticatedAt
    if (started.asksRecent && age > RECENT + CLOCK_TOLERANCE) return 'no longer recent'

    const session = this.sessions.get(browser)
    const isSameSession = session !== undefined && session === started.session
    if (started.intent === 'link' || started.intent === 'connect') {
      if (!isSameSession) return session ? 'in another session' : 'signed out'
      return this[started.intent](session.user, login)
    }
    const isNew = isSameSession && !session.providers.has(providerOf(login.account))
    if (!this.goesByIntent && started.mayLink && isNew && !this.owners.has(login.account)) {
      this.link(session.user, login)
      this.signIn(browser, login)
      return 'linked'
    }
    return this.signIn(browser, login, started.intent)
  }

  link(user, { account }) {
    if (!this.owners.has(account)) this.owners.set(account, user)
    return this.owners.get(account) === user ? 'linked' : "someone else's"
  }

  connect(user, { account, grant }) {
    this.#disconnect(user, account)
    this.connections.push({ user, account, grant })
    return 'connected'
  }

  signIn(browser, login, intent = 'sign-in') {
    if (!this.owners.has(login.account)) {
      if (this.goesByIntent && intent !== 'sign-in') return 'unknown account'
      this.users.push(`user ${this.users.length + 1}`)
      this.owners.set(login.account, this.users.at(-1))
    }
    const user = this.owners.get(login.account)
    const before = this.sessions.get(browser)
    const session = before?.user === user ? before : { user, logins: [], providers: new Set() }
    const provider = providerOf(login.account)
    const others = session.logins.filter(each => providerOf(each.account) !== provider)
    session.logins = [...others, login]
    session.providers.add(provider)
    this.sessions.set(browser, session)
    if (before === undefined) return 'signed in'
    return before === session ? 'joined' : 'took over'
  }

  /** The login that a guard admits: the latest that meets all of its needs by itself. */
  admitted(browser, { providers, max_age, acr, scope, token } = {}) {
    return this.sessions.get(browser)?.logins.findLast(login => {
      const provider = providerOf(login.account)
      return (
        (!providers || providers.includes(provider)) &&
        (!max_age || this.now - login.authenticatedAt <= max_age) &&
        (!acr || login.acr === acr) &&
        (!scope || login.scopes?.includes(scope)) &&
        (!token || this.grantFor(browser, provider) !== undefined)
      )
    })
  }

  /** Whose tokens a request gets: its login's, or else a connection's that is not in doubt. */
  grantFor(browser, provider) {
    const login = this.admitted(browser, { providers: [provider] })
    const fitting = this.connectionsOf(this.sessions.get(browser)?.user).filter(({ account }) =>
      login ? account === login.account : providerOf(account) === provider
    )
    return login?.grant ?? (fitting.length === 1 ? fitting[0].grant : undefined)
  }

  connectionsOf(user) {
    return this.connections.filter(each => each.user === user)
  }

  accountsOf(user) {
    return [...this.owners.keys()].filter(account => this.owners.get(account) === user)
  }

  unlink(browser, account) {
    if (!this.admitted(browser, { max_age: RECENT })) return 'no recent login'
    const { user } = this.sessions.get(browser)
    if (this.owners.get(account) !== user) return 'not theirs'
    if (this.accountsOf(user).length === 1) return 'the last'
    this.forget(account)
    this.#disconnect(user, account)
    return 'unlinked'
  }

  /** The account is nobody's from now on, so its logins count no longer. */
  forget(account) {
    this.owners.delete(account)
    this.#endLogins(login => login.account === account)
  }

  /** A login by an ID token alone ends when it is due, as nothing can confirm it. Returns those. */
  pass(seconds) {
    this.now += seconds
    return this.#endLogins(({ account, grant, authenticatedAt }) => {
      const canBeAsked = providerOf(account) === 'email' || grant !== undefined
      return !canBeAsked && this.now - authenticatedAt >= REVALIDATE
    })
  }

  /** Ends the sessions that `matches(session, browser)`, and tells how many those were. */
  end(matches) {
    const ended = [...this.sessions].filter(([browser, session]) => matches(session, browser))
    for (const [browser] of ended) this.sessions.delete(browser)
    return ended.length
  }

  #endLogins(matches) {
    const ended = []
    for (const session of this.sessions.values()) {
      ended.push(...session.logins.filter(matches))
      session.logins = session.logins.filter(login => !matches(login))
    }
    this.end(session => session.logins.length === 0)
    return ended
  }

  #disconnect(user, account) {
    this.connections = this.connections.filter(c => c.user !== user || c.account !== account)
  }
}
