import assert from 'node:assert/strict'
import { Browser } from './browser.js'
import { Model } from './model.js'
import { accountOf, grantOf, wireOf } from './providers.js'

export const BROWSERS = ['desk', 'laptop']

const shown = value => JSON.stringify(value) ?? 'nothing'

export function agree(what, actual, expected) {
  if (shown(actual) === shown(expected)) return
  assert.fail(`${what}: the app has ${shown(actual)}, and the model ${shown(expected)}`)
}

/** One run: the app and the model side by side, and the comparisons between them. */
export class World {
  /** Every login that has reached a provider, finished or not. */
  tabs = []
  /** What has happened, for the report of a failure. */
  story = []
  /** Accounts with a login that the app ends only at its session's next request. */
  endedUnseen = new Set()
  /** The app's id for each of the model's users. */
  ids = new Map()
  #tally

  constructor(site, tally) {
    site.store.records.clear()
    site.recipe.clear()
    this.site = site
    this.model = new Model(site.recipe)
    this.browsers = Object.fromEntries(BROWSERS.map(name => [name, new Browser(site, name)]))
    this.#tally = tally
  }

  saw(outcome, detail) {
    this.#tally.set(outcome, (this.#tally.get(outcome) ?? 0) + 1)
    this.story.push(`    ${outcome}${detail ? ` (${detail})` : ''}`)
  }

  pass(seconds) {
    this.site.time.advance(seconds)
    for (const { account } of this.model.pass(seconds)) {
      this.endedUnseen.add(account)
      this.saw('revalidation ends a login with no tokens', account)
    }
  }

  /** An account joins a user only where the model says so. */
  compareAccounts() {
    const rows = this.site.recipe.rows()
    for (const [account, id] of rows) {
      const user = this.model.owners.get(account)
      if (user && !this.ids.has(user) && !this.#userOf(id)) this.ids.set(user, id)
    }
    const owners = rows.map(([account, id]) => [account, this.#userOf(id) ?? 'a new user'])
    agree('the accounts', owners.sort(), [...this.model.owners].sort())
  }

  /** An identity is one login's, with the user and the data of that login's session. */
  compareIdentity(what, identity, login, { user, data } = {}) {
    const actual = identity && {
      account: accountOf(identity.provider, identity.profile.id),
      user: this.#userOf(identity.user.id),
      acr: identity.claims?.acr,
      data: identity.data
    }
    const expected = login && { account: login.account, user, acr: login.acr, data }
    agree(what, actual ?? undefined, expected)
  }

  /** Each login that a browser has, and each token that it can reach. */
  async compareBrowser({ name }) {
    const { model, site } = this
    const response = await this.browsers[name].call(async oauth2 => {
      const seen = { latest: await oauth2.identity() }
      for (const provider of site.names) {
        const identity = provider === 'crm' ? undefined : await oauth2.identity(provider)
        seen[provider] = { identity, grant: await grantFrom(() => oauth2.tokenSource(provider)) }
      }
      return seen
    })
    assert.equal(response.statusCode, 200, response.body)
    const { latest, ...seen } = response.json().result
    const session = model.sessions.get(name)
    this.compareIdentity(`the identity in ${name}`, latest, model.admitted(name), session)
    for (const [provider, { identity, grant }] of Object.entries(seen)) {
      const login = model.admitted(name, { providers: [provider] })
      this.compareIdentity(`the login at ${provider} in ${name}`, identity, login, session)
      agree(`the grant at ${provider} in ${name}`, grant, model.grantFor(name, provider))
    }
  }

  async compareBrowsers() {
    for (const browser of Object.values(this.browsers)) await this.compareBrowser(browser)
  }

  /** Each user's connections, and whose tokens a job gets from them. */
  async compareConnections() {
    const { connections, tokenSource } = this.site.app.oauth2
    for (const [name, user] of this.ids) {
      const actual = []
      for (const { provider, account } of await connections({ user })) {
        const grant = await grantFrom(() => tokenSource(provider, { user, account }))
        actual.push([accountOf(provider, account), grant])
      }
      const expected = this.model.connectionsOf(name).map(({ account, grant }) => [account, grant])
      agree(`the connections of ${name}`, actual.sort(), expected.sort())
    }
  }

  /** How `sessions.end` and `sessions.renew` name an account, or its user. */
  refOf(account, as) {
    return as === 'user' ? { user: this.ids.get(this.model.owners.get(account)) } : wireOf(account)
  }

  #userOf(id) {
    return [...this.ids].find(([, each]) => each === id)?.[0]
  }
}

/** The two codes are for no tokens, and for several connections to choose from. */
async function grantFrom(source) {
  try {
    return grantOf((await source().token()).access_token)
  } catch (error) {
    if (error.code !== 'OAUTH2_LOGIN_REQUIRED' && error.code !== 'OAUTH2_CONFIG') throw error
  }
}
