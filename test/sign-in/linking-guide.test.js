import { readFileSync, symlinkSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { codeBlocks } from '../../scripts/markdown.js'
import { Reader } from '../../scripts/reader.js'
import { freePort } from '../support/net.js'
import { Visitor } from '../support/signed-in.js'
import t from '../support/tap.js'

const PAGE = 'docs/guides/linking.md'

/** Runs the page's app as written, but on a free port. Resolves to its origin. */
async function serveGuide(t) {
  const reader = new Reader(PAGE)
  t.teardown(() => reader.leave())
  symlinkSync(resolve('node_modules/@fastify'), join(reader.folder, 'node_modules/@fastify'))
  const { code } = codeBlocks(readFileSync(PAGE, 'utf8')).find(({ language }) => language === 'js')
  const port = await freePort()
  reader.write('app.mjs', `${code}export { app }\n`)
  reader.edit('app.mjs', '3000', port)
  const { app } = await import(pathToFileURL(join(reader.folder, 'app.mjs')))
  t.teardown(() => app.close())
  return `http://localhost:${port}`
}

/** Somebody at a browser of their own, who chooses `sub` at each provider. */
class Person extends Visitor {
  constructor(origin, sub) {
    super(origin)
    this.sub = sub
  }

  approve(consentPage, user = this.sub) {
    return this.submit(consentPage, { user, decision: 'connect' })
  }

  async signInAt(provider) {
    await this.approve(await this.go(`/oauth2/${provider}`))
  }

  async press(label) {
    const { text } = await this.go('/')
    const [, action] = new RegExp(`action="([^"]*)">\\s*<button>${label}<`).exec(text)
    return this.go(action, { form: {} })
  }

  /** What the home page says, or `undefined` where it is refused. */
  async home() {
    const { status, text } = await this.send('/')
    if (status === 401) return undefined
    const accounts = [...text.matchAll(/action="\/unlink\/([^"]*)"/g)].map(([, each]) => each)
    return { user: /User (\w+)/.exec(text)[1], accounts }
  }
}

/** Ann has begun with the company, and Bob with GitHub. */
async function twoPeople(t) {
  const origin = await serveGuide(t)
  const [ann, bob] = [new Person(origin, 'user-1'), new Person(origin, 'user-2')]
  await ann.signInAt('company')
  await bob.signInAt('github')
  const before = { ann: await ann.home(), bob: await bob.home() }
  t.strictSame(before.ann.accounts, ['company/user-1'])
  t.strictSame(before.bob.accounts, ['github/user-2'])
  t.not(before.ann.user, before.bob.user)
  return { origin, ann, bob, before }
}

t.test('a linked account signs in as the same user', async t => {
  const { ann, bob, before } = await twoPeople(t)
  await ann.approve(await ann.press('Link github'))
  await ann.press('Log out')
  t.equal(await ann.home(), undefined)
  await ann.signInAt('github')
  t.strictSame(await ann.home(), { ...before.ann, accounts: ['company/user-1', 'github/user-1'] })

  await bob.approve(await bob.press('Link company'))
  t.strictSame(await bob.home(), { ...before.bob, accounts: ['github/user-2', 'company/user-2'] })
})

t.test("another user's account is not linked", async t => {
  const { ann, bob, before } = await twoPeople(t)
  const page = await ann.approve(await ann.press('Link github'), bob.sub)
  t.equal(page.status, 403)
  t.match(page.text, 'belongs to someone else')
  t.strictSame({ ann: await ann.home(), bob: await bob.home() }, before)
})

t.test('a second person who signs in at the same browser is not linked', async t => {
  const { ann, before } = await twoPeople(t)
  await ann.approve(await ann.go('/oauth2/company'), 'user-2')
  const { user, accounts } = await ann.home()
  t.not(user, before.ann.user)
  t.strictSame(accounts, ['company/user-2'])
})

t.test('an unlinked account loses its logins, and signs in as a new user', async t => {
  const { origin, ann, bob, before } = await twoPeople(t)
  await ann.approve(await ann.press('Link github'))
  const phone = new Person(origin, ann.sub)
  for (const browser of [ann, phone]) await browser.signInAt('github')
  t.equal((await phone.home()).user, before.ann.user)

  await ann.press('Unlink github')
  t.strictSame({ ann: await ann.home(), bob: await bob.home() }, before)
  t.equal(await phone.home(), undefined, 'it had no other login')
  await phone.signInAt('github')
  t.not((await phone.home()).user, before.ann.user)
})

t.test('the last account is not unlinked', async t => {
  const { ann, before } = await twoPeople(t)
  t.equal((await ann.press('Unlink company')).status, 409)
  t.strictSame(await ann.home(), before.ann)
})

t.test("another user's account is not unlinked", async t => {
  const { ann, bob } = await twoPeople(t)
  // With two accounts each, so that the rule of the last account is not what refuses.
  await ann.approve(await ann.press('Link github'))
  await bob.approve(await bob.press('Link company'))
  const before = [await ann.home(), await bob.home()]
  t.equal((await ann.go('/unlink/github/user-2', { form: {} })).status, 404)
  t.strictSame([await ann.home(), await bob.home()], before)
})
