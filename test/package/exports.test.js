import { createRequire } from 'node:module'
import t from '../support/tap.js'

// What is here is released: add to it with care, and never take from it.
const EXPORTS = {
  '': ['OAuth2Error', 'createOAuth2', 'default', 'oauth2', 'pages'],
  '/stores': ['fileStore', 'memoryStore', 'postgresStore', 'redisStore', 'sqliteStore'],
  '/testing': ['checkStore', 'idToken', 'signIn'],
  '/cli': ['createOAuth2', 'fileStore', 'loopbackLogin', 'pasteLogin', 'savedLogin']
}

const require = createRequire(import.meta.url)

for (const [entry, names] of Object.entries(EXPORTS)) {
  t.test(`fastify-oauth2-connect${entry} has its names, by import and by require`, async t => {
    const imported = await import(`fastify-oauth2-connect${entry}`)
    t.same(Object.keys(imported), names)
    for (const name of names) {
      t.equal(require(`fastify-oauth2-connect${entry}`)[name], imported[name], name)
    }
  })
}

t.test('./providers has each preset by name, and all as "presets"', async t => {
  const { presets, ...named } = await import('fastify-oauth2-connect/providers')
  t.same(Object.keys(named), Object.keys(presets).sort())
})

t.test('a preset is the same provider by name and as an object from ./providers', async t => {
  const { createOAuth2 } = await import('fastify-oauth2-connect')
  const { github } = await import('fastify-oauth2-connect/providers')
  async function clientOf(preset) {
    const oauth2 = await createOAuth2({ staff: { preset, key: 'id', secret: 'secret' } })
    t.teardown(() => oauth2.close())
    const { login } = await oauth2.begin('staff', { redirect_uri: 'https://app.example/back' })
    return login.client
  }
  t.equal(await clientOf(github), await clientOf('github'))
})
