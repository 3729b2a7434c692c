import { buildApp } from '../support/app.js'
import t from '../support/tap.js'
import { facts as addedFacts } from './added/facts/index.js'
import { StandIn } from './added/stand-in.js'
import { facts } from './facts/index.js'
import { plus } from './facts/values.js'
import { optionsOf, standIn } from './stand-in.js'

/** The connection that a login at the preset's stand-in leaves. */
async function connectionAt(t, name, { options, user, tokens, callback, ...change }) {
  const row = { ...(facts[name] ?? addedFacts[name]), ...change }
  if (user) row.user = user(row.user)
  if (tokens) row.tokens = tokens
  const query = { ...row.query, redirect_uri: `https://app.example/oauth2/${name}/callback` }
  const op = name in facts ? standIn(row) : new StandIn({ ...row, query })
  const app = await buildApp(t, {
    base_url: 'https://app.example',
    secret: 's'.repeat(32),
    routes: true,
    fetch: op.fetch,
    resolve_user: () => ({ id: 42 }),
    providers: { [name]: optionsOf(row, { ...options, keep_tokens: true }) }
  })
  const start = await app.inject(`/oauth2/${name}`)
  const params = op.approve(start.headers.location)
  for (const [param, value] of Object.entries(callback ?? {})) params.set(param, value)
  const cookies = Object.fromEntries(start.cookies.map(({ name, value }) => [name, value]))
  await app.inject({ url: `/oauth2/${name}/callback?${params}`, cookies })
  return (await app.oauth2.connections({ user: 42 }))[0]
}

const installed = where => ({ tokens: plus({ ok: true, authed_user: { id: 'U1' }, ...where }) })
const inCompany = user => ({ data: { ...user.data, company_id: 7 } })
const SHOP = {
  options: { shop: 'shop-1' },
  login: {},
  tokens: plus({ associated_user: { id: 1 } })
}

t.test("a connection's account names the place where a person can have several", async t => {
  for (const [name, place, change] of [
    ['hubspot', '@2', {}],
    ['shopify', '@shop-1.myshopify.com', SHOP],
    ['slack', '@T1', { claims: { ...facts.slack.claims, 'https://slack.com/team_id': 'T1' } }],
    ['slack_bot', '@T1', installed({ enterprise: null, team: { id: 'T1' } })],
    ['slack_bot', '@E1', installed({ enterprise: { id: 'E1' }, team: null })],
    ['notion', '@w1', { tokens: plus({ workspace_id: 'w1' }) }],
    ['miro', '@t1', { tokens: plus({ team_id: 't1' }) }],
    ['highlevel', '@c/l', { extra: { userId: 'U1', companyId: 'c', locationId: 'l' } }],
    ['intuit', '@123', { callback: { realmId: '123' } }],
    ['myob', '@b1', { callback: { businessId: 'b1' } }],
    ['pipedrive', '@7', { user: inCompany }],
    ['intercom', '@abc', { user: user => ({ ...user, app: { id_code: 'abc' } }) }],
    ['google', '', {}]
  ]) {
    const connection = await connectionAt(t, name, change)
    t.equal(connection?.account, `${connection?.profile.id}${place}`, name)
  }
})
