import { memoryStore } from 'fastify-oauth2-connect/stores'
import { addLogin } from '../../dist/lib/sessions/add-login.js'
import { withLoginChanged } from '../../dist/lib/sessions/changes.js'
import { SessionDirectory } from '../../dist/lib/sessions/directory.js'
import { parseCookieValue } from '../../dist/lib/sessions/keys.js'
import { sessionsApi } from '../../dist/lib/sessions/list-and-end.js'
import { logOut } from '../../dist/lib/sessions/log-out.js'
import { endSessionsAt } from '../../dist/lib/sessions/provider-logout.js'
import { SessionRecords } from '../../dist/lib/sessions/records.js'
import { tokenSecretsOf } from '../../dist/lib/sessions/cookie-secrets.js'
import { openSession } from '../../dist/lib/sessions/session.js'
import { clock } from '../support/app.js'
import t from '../support/tap.js'

/* A session's user, with no Fastify and no provider. */

function setUp() {
  const warnings = []
  const services = { store: memoryStore(), log: { warn: (_, line) => warnings.push(line) } }
  const directory = new SessionDirectory(services)
  const records = new SessionRecords(directory, { max_age: 604_800, idle_timeout: 86_400 })

  /** Resolves to the keys that the browser has afterwards. */
  async function signIn(
    keys,
    provider,
    user,
    { id = 'id', claims = null, provider_roles, tokens = {} } = {}
  ) {
    let cookie
    const setCookie = value => (cookie = value)
    const identity = { provider, profile: { id, raw: {} }, claims, scope: '', user }
    const details = { identity, provider_roles, client: provider, asked: '', state: '' }
    const browser = { keys, cookie_name: 'name', setCookie, addCookie: setCookie }
    await addLogin(records, browser, details, tokens ?? undefined)
    return parseCookieValue(cookie, 'name')
  }
  async function loginsOf(keys) {
    const stored = await records.read(keys)
    return (stored && openSession(keys, stored))?.logins ?? []
  }
  const usersOf = async keys => (await loginsOf(keys)).map(({ identity }) => identity.user?.id)
  return { records, sessions: sessionsApi(services), warnings, signIn, loginsOf, usersOf }
}

t.test('a login joins the session of its own user, and inherits nothing from another', async t => {
  const cases = [
    [{ id: 42 }, { id: '42' }, ['42', '42']],
    [{ id: 42 }, { id: 43 }, [43]],
    [undefined, { id: 42 }, [42]],
    [{ id: 42 }, undefined, [undefined]]
  ]
  for (const [first, second, expected] of cases) {
    const { signIn, usersOf, records } = setUp()
    const before = await signIn(undefined, 'a', first)
    const after = await signIn(before, 'b', second)
    const joined = expected.length === 2
    t.strictSame(await usersOf(after), expected)
    t.same([after.id === before.id, (await records.read(before)) !== undefined], [joined, joined])
  }
})

t.test('sessions are listed and ended by their user, at whichever provider', async t => {
  const { signIn, sessions } = setUp()
  await signIn(undefined, 'a', { id: 42 })
  await signIn(
    await signIn(undefined, 'b', { id: '42' }),
    'b',
    { id: 42 },
    { id: 'second account' }
  )
  await signIn(undefined, 'a', { id: 43 })
  t.equal((await sessions.list({ user: '42' })).length, 2)
  t.same([await sessions.end({ user: 42 }), (await sessions.list({ user: 43 })).length], [2, 1])
})

t.test("the user's roles count before the provider's, for each login", async t => {
  const { signIn, loginsOf } = setUp()
  const rolesOf = async keys => (await loginsOf(keys)).map(({ identity }) => identity.roles)
  const first = await signIn(
    undefined,
    'a',
    { id: 1, roles: ['own'] },
    { provider_roles: ['of a'] }
  )
  t.same(await rolesOf(first), [['own']])
  const second = await signIn(first, 'b', { id: 1 }, { provider_roles: [] })
  t.same(await rolesOf(second), [[], ['of a']])
})

t.test('a login can get a user later, and ends where it turns out to be another', async t => {
  const { signIn, loginsOf, usersOf, records, sessions } = setUp()
  const keys = await signIn(undefined, 'a', undefined)
  const [{ id, identity }] = await loginsOf(keys)
  const resolveTo = user =>
    records.change(keys, record =>
      withLoginChanged(record, id, { identity: { ...identity, user } })
    )
  await resolveTo({ id: 42 })
  t.same([await usersOf(keys), (await sessions.list({ user: 42 })).length], [[42], 1])
  await resolveTo({ id: 43 })
  t.same([await usersOf(keys), await sessions.list({ user: 42 })], [[], []])
})

t.test('a login may keep its tokens elsewhere', async t => {
  const { signIn, records } = setUp()
  const keys = await signIn(undefined, 'a', { id: 1 }, { tokens: null })
  const [{ login, tokens }] = await logOut(records, keys)
  t.strictSame([login.tokens_key, tokens], [undefined, undefined])
})

t.test("an earlier cookie and a copy of the store do not open a later login's tokens", async t => {
  const { signIn, loginsOf, records } = setUp()
  const before = await signIn(undefined, 'a', { id: 1 })
  const after = await signIn(before, 'b', { id: 1 })
  const { record } = await records.read(before)
  const [b, a] = await loginsOf(after)
  t.same(Object.keys(tokenSecretsOf(record.secrets, before)), [a.id])
  t.notMatch(JSON.stringify(record), tokenSecretsOf(record.secrets, after)[b.id])
})

t.test('beyond 1,000 live sessions of one user, those unused for longest end', async t => {
  const time = clock(t)
  const { signIn, usersOf, sessions, warnings } = setUp()
  let accounts = 0
  const another = () => signIn(undefined, 'a', { id: 1 }, { id: `account-${accounts++}` })
  await another()
  time.advance(90_000)
  const oldest = await another()
  const unused = await another()
  time.advance(10)
  while (accounts < 1001) await another()
  t.same(
    [(await sessions.list({ user: 1 })).length, warnings],
    [1000, []],
    'an idle one does not count'
  )

  const used = await signIn(oldest, 'b', { id: 1 })
  await another()
  t.same([await usersOf(used), await usersOf(unused)], [[1, 1], []])
  t.equal((await sessions.list({ user: 1 })).length, 901)
  t.match(warnings, ['more than 1000 sessions'])
})

t.test("a provider's logout by sid needs no issuer, and heeds one that is given", async t => {
  const { signIn, usersOf, records } = setUp()
  const claims = { iss: 'https://sso.example/one', sub: 'pairwise', sid: 'sid-1', iat: 1 }
  const cases = [
    ['a', { sid: 'sid-1' }, []],
    ['a', { sid: 'sid-1', iss: claims.iss }, []],
    ['a', { sub: 'pairwise', iss: claims.iss }, []],
    ['a', { sub: 'id', iss: claims.iss }, [1]],
    ['a', { sid: 'sid-1', iss: 'https://sso.example/two' }, [1]],
    ['a', { sid: '' }, [1]],
    ['b', { sid: 'sid-1' }, [1]]
  ]
  for (const [name, logout, expected] of cases) {
    const keys = await signIn(undefined, 'a', { id: 1 }, { claims })
    await endSessionsAt(records.directory, { id: name, name, settings: {} }, logout)
    t.same(await usersOf(keys), expected, `${name} ${JSON.stringify(logout)}`)
  }
})
