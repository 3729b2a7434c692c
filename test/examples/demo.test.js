import { launchChromium, needsChromium } from '../support/chromium.js'
import { isCutOff, startDemo } from '../support/demo.js'
import t from '../support/tap.js'

t.test('a real provider appears once its two variables are set', async t => {
  const origin = await startDemo(t, {
    OAUTH2_GITHUB_KEY: 'id',
    OAUTH2_GITHUB_SECRET: 'secret',
    OAUTH2_GITLAB_KEY: 'id'
  })
  const home = await (await fetch(origin)).text()
  t.match(home, /href="https:\/\/github\.com\/login\/oauth\/authorize\?[^>]*>Connect with GitHub</)
  t.notMatch(home, 'GitLab')
})

t.test('both ways work in a browser', needsChromium, async t => {
  const origin = await startDemo(t)
  const page = await (await launchChromium(t)).newPage({ viewport: { width: 360, height: 740 } })
  const press = name => page.getByRole('button', { name }).click()

  await page.goto(origin)
  await page.click('#decorators .oauth2-connect')
  await press('Reject')
  await page.getByRole('link', { name: 'Back to the start' }).click()
  await page.click('#decorators .oauth2-connect')
  await press('Connect')
  await page.waitForURL(`${origin}/profile`)
  t.equal(await page.textContent('h1'), 'Mock User')
  t.notOk(await isCutOff(page), 'the ID token fits a phone')
  await press('Refresh')
  await page.waitForSelector('#refreshes:text-is("1")')
  await press('Log out')
  await page.waitForURL(`${origin}/`)
  t.notMatch(await page.textContent('main'), 'Connected as')

  await page.getByRole('link', { name: 'the account page' }).click()
  await press('Connect')
  await page.waitForURL(`${origin}/account`)
  t.match(await page.textContent('main'), 'mock@example.com (verified)')
  await press('Log out')
  await page.waitForURL(`${origin}/`)
  t.notMatch(await page.textContent('main'), 'Signed in as')
  await page.goto(`${origin}/nowhere`)
  t.match(await page.textContent('main'), 'There is no page at this address.')
})
