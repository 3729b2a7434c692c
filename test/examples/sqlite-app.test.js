import { launchChromium, needsChromium } from '../support/chromium.js'
import { isCutOff, startDemo } from '../support/demo.js'
import t from '../support/tap.js'

/** Every browser is 360 px wide, and each step checks that its page fits. */
async function sqliteApp(t) {
  const root = `${await startDemo(t)}/app`
  const chromium = await launchChromium(t)

  async function browser(userAgent) {
    const page = await chromium.newPage({ userAgent, viewport: { width: 360, height: 740 } })
    async function step(action) {
      await Promise.all([page.waitForEvent('load'), action()])
      t.notOk(await isCutOff(page), `${new URL(page.url()).pathname} fits`)
    }
    const click = role => name => step(() => page.getByRole(role, { name, exact: true }).click())
    const person = {
      page,
      press: click('button'),
      follow: click('link'),
      open: path => step(() => page.goto(new URL(root + path).href)),
      text: (selector = 'main') => page.textContent(selector),
      async choose(account) {
        await page.getByLabel(account).check()
        await person.press('Connect')
      },
      async signIn(provider, account) {
        await person.open('/')
        await person.follow(`Sign in with ${provider}`)
        await person.choose(account)
        return person
      },
      /** Asks for a magic link, and gives its path. */
      async linkFor(address, button) {
        await page.getByLabel('E-mail address').fill(address)
        await person.press(button)
        return (await page.getByText('Open the link').getAttribute('href')).slice('/app'.length)
      },
      async confirm(link) {
        await person.open(link)
        await person.press('Go on')
      }
    }
    return person
  }
  return browser
}

t.test('two people link and unlink their accounts', needsChromium, async t => {
  const browser = await sqliteApp(t)
  const bob = await (await browser()).signIn('Company', 'Bob')
  t.notMatch(await bob.text(), 'Unlink', 'not the only account')
  await bob.press('Link GitHub')
  t.equal(await bob.text('h1'), 'Mock provider: GitHub')
  await bob.choose('Bob at GitHub')
  t.match(await bob.text('#accounts'), /user 1[^]*bob@example.com[^]*bob-builds/)

  const ada = await (await browser()).signIn('GitHub', 'Ada at GitHub')
  await ada.press('Link GitHub')
  await ada.choose('Bob at GitHub')
  t.match(await ada.text('h1'), 'belongs to someone else')
  await ada.follow('Go back')
  await ada.press('Link Company')
  await ada.choose('Ada')
  t.match(await ada.text('#accounts'), /user 2[^]*ada-codes[^]*ada@example.com/)
  const form = { provider: 'github', id: '1002' }
  const foreign = await ada.page.request.post(new URL('settings/unlink', ada.page.url()).href, {
    form
  })
  t.equal(foreign.status(), 409, "Ada cannot unlink Bob's account")

  const phone = await (await browser('<b>Phone</b>')).signIn('GitHub', 'Bob at GitHub')
  t.equal(await phone.text('h1'), 'Bob', 'the linked account is the same user')
  await bob.open('/')
  t.match(await bob.text('#devices'), '<b>Phone</b>', 'a user agent stays text')
  await bob.press('Unlink bob-builds')
  t.notMatch(await bob.text('#accounts'), 'bob-builds')
  await phone.open('/')
  t.equal(await phone.text('h1'), 'Sign in', 'its logins have ended')
  await phone.signIn('GitHub', 'Bob at GitHub')
  t.match(await phone.text('#accounts'), 'user 3', 'and it is a user of its own now')

  await bob.open('/oauth2')
  await bob.follow('Connect with GitHub')
  await bob.choose('Ada at GitHub')
  t.match(await bob.text('#accounts'), 'user 2', "Ada in Bob's browser is Ada")
  t.notMatch(await bob.text('#accounts'), 'bob@')
})

t.test('a magic link signs in once, and links only in its own session', needsChromium, async t => {
  const browser = await sqliteApp(t)
  const [ann, bob] = [await browser(), await browser()]
  await ann.open('/integrations')
  await ann.follow('Connect with E-mail')
  const link = await ann.linkFor('Ann@example.com', 'Send me a link')
  await ann.confirm(link)
  t.equal(await ann.text('h1'), 'Integrations', 'back at the page that asked')
  await bob.open(link)
  t.match(await bob.text(), 'was used already')

  await bob.signIn('Company', 'Bob')
  await bob.confirm(await bob.linkFor('ann@example.com', 'Link this address'))
  t.match(await bob.text(), 'belongs to someone else')
  await bob.open('/')
  await ann.confirm(await bob.linkFor('ann.work@example.com', 'Link this address'))
  t.match(await ann.text(), 'in the browser that asked for it')
  await bob.open('/')
  await bob.confirm(await bob.linkFor('bob@home.example', 'Link this address'))
  t.notMatch(await bob.text('#accounts'), 'ann')

  await ann.open('/login?return_to=//evil.example')
  await ann.confirm(await ann.linkFor('bob@home.example', 'Send me a link'))
  t.equal(await ann.text('h1'), 'Bob', 'a linked address is the same user')
  await ann.open('/')
  await ann.press('Sign out the others')
  await bob.open('/nowhere')
  t.equal(await bob.text('h1'), 'Not found')
  await bob.follow('Back to the start')
  t.equal(await bob.text('h1'), 'Sign in')
})

t.test("a job reads two accounts of one service, and only their user's", needsChromium, async t => {
  const browser = await sqliteApp(t)
  const bob = await (await browser()).signIn('Company', 'Bob')
  await bob.follow('Integrations')
  for (const account of ['Sales team', 'Support team']) {
    await bob.press('Connect an account')
    await bob.choose(account)
  }
  t.match(await bob.text('#connections'), /Sales team[^]*Support team/)
  await bob.open('/admin')
  t.match(await bob.text('h1'), 'You cannot open this page')
  await bob.open('/')
  t.equal(await bob.text('h1'), 'Bob', 'connecting has left his identity')
  await bob.press('Sign out')

  const ada = await (await browser()).signIn('Company', 'Ada')
  await ada.follow('Admin')
  await ada.press('Run the job')
  t.equal(await ada.text('#user-1 .devices'), '0')
  t.equal(await ada.text('#user-1 .job'), 'Sales team: 120 contacts, Support team: 45 contacts')
  t.equal(await ada.text('#user-2 .job'), 'Not connected')

  await bob.signIn('Company', 'Bob')
  await bob.follow('Integrations')
  await bob.press('Disconnect Sales team')
  t.notMatch(await bob.text('#connections'), 'Sales team')
  t.match(await bob.text('#connections'), 'Support team', 'he is still signed in')

  await ada.press('Disable')
  await bob.signIn('Company', 'Bob')
  t.match(await bob.text(), 'no access', 'a disabled user is out, and stays out')
})
