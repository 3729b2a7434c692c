import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import { scriptedProvider } from '../support/scripted-provider.js'
import t from '../support/tap.js'

t.test('an app boots and starts a login without undici, openid-client and jose', async t => {
  const op = await scriptedProvider(t)
  const app = join(import.meta.dirname, '../support/cold-app.js')
  const github = { ...op.options, well_known_url: undefined, token_url: `${op.issuer}/token` }
  const { stdout } = await promisify(execFile)(process.execPath, [app, JSON.stringify(github)])
  t.strictSame(JSON.parse(stdout), {
    status: 302,
    before: [],
    after: ['undici']
  })
})

t.test('a bundle, with no node_modules beside it, has what is loaded late', async t => {
  const op = await scriptedProvider(t)
  const folder = mkdtempSync(join(tmpdir(), 'bundle-'))
  t.teardown(() => rmSync(folder, { recursive: true }))
  const outfile = join(folder, 'app.cjs')
  const contents = `
    import { createOAuth2 } from 'fastify-oauth2-connect'
    createOAuth2({ op: ${JSON.stringify(op.options)} }).then(async client => {
      await client.grant('op', 'client_credentials')
      console.log((await client.jwtDecode('op', '${await op.sign({})}')).sub)
      await client.close()
    })`
  const stdin = { contents, resolveDir: import.meta.dirname }
  await build({ stdin, outfile, bundle: true, platform: 'node', logLevel: 'error' })
  t.equal((await promisify(execFile)(process.execPath, [outfile])).stdout, 'user-1\n')
})

t.test('only an assertion loads openid-client for a token request', async t => {
  const op = await scriptedProvider(t)
  op.on['/token'] = () => ({ body: { access_token: 'a', token_type: 'bearer' } })
  const app = join(import.meta.dirname, '../support/cold-app.js')
  const github = { ...op.options, well_known_url: undefined, token_url: `${op.issuer}/token` }
  for (const client_auth of ['client_secret_post', 'none', 'client_secret_jwt']) {
    const options = JSON.stringify({ ...github, client_auth })
    const { stdout } = await promisify(execFile)(process.execPath, [app, options])
    const loadsIt = JSON.parse(stdout).after.includes('openid-client')
    t.equal(loadsIt, client_auth === 'client_secret_jwt', client_auth)
  }
})
