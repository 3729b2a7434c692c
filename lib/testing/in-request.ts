import type { LightMyRequestResponse } from 'fastify'
import { TEST_CALL } from '../sign-in/launch.js'
import type { SignIn } from '../sign-in/sign-in.js'
import { randomText } from '../util/crypto.js'
import { configError } from '../util/errors.js'
import type { RequestContext } from '../web/request-context.js'
import type { Browser } from './browser.js'
import type { Target } from './targets.js'

/** Runs `work` as the handler of one request of this browser, behind all of the app's hooks. */
export async function inRequest(
  browser: Browser,
  { name, signIn, webApp }: Target,
  work: (signIn: SignIn, context: RequestContext) => Promise<unknown>
): Promise<{ url: URL; response: LightMyRequestResponse }> {
  if (signIn === undefined) {
    throw configError('for this test helper, it needs the option "routes" in its scope.', name)
  }
  const id = randomText()
  const { fixedBase = 'http://localhost' } = webApp
  const url = new URL(`${fixedBase}${signIn.routeOf(name)}?${TEST_CALL}=${id}`)
  const calls = (signIn.testCalls ??= new Map())
  calls.set(id, (context: RequestContext) => work(signIn, context))
  try {
    return { url, response: await browser.open(url) }
  } finally {
    calls.delete(id)
  }
}
