import type { FastifyInstance, RawServerBase, RawServerDefault } from 'fastify'
import { anything, exactList, object, readOptions, text } from '../config/readers.js'
import { giveNonce } from '../sign-in/nonces.js'
import { pathOf } from '../util/url.js'
import { Browser } from './browser.js'
import { consentAt, failure } from './consent.js'
import { inRequest } from './in-request.js'
import { onlyTarget, type SignInOptions } from './sign-in.js'
import { targetsNamed } from './targets.js'

const OPTIONS = { provider: text, user: anything, roles: exactList, cookies: object }
const REDIRECT_URI = 'http://localhost/'

/**
 * Gets an ID token from the mock, as One Tap or a native app would. Post it to your own route with
 * `cookies`, which its nonce is tied to.
 */
export async function idToken<Server extends RawServerBase = RawServerDefault>(
  instance: FastifyInstance<Server>,
  options?: Pick<SignInOptions, 'provider' | 'user' | 'roles' | 'cookies'>
): Promise<Record<'id_token', string> & Record<'cookies', Record<string, string>>> {
  const app = instance as unknown as FastifyInstance
  const { provider, cookies, ...who } = readOptions(options, OPTIONS, { what: 'idToken option' })
  await app.ready()
  const target = onlyTarget('idToken', await targetsNamed(app, 'idToken', provider))
  const { name, mock, webApp } = target
  if (mock === undefined) {
    throw failure('idToken', `"${name}" has protocol: 'own', so no ID tokens.`)
  }

  const browser = new Browser(
    app,
    { ...cookies } as Record<string, string>,
    pathOf(webApp.fixedBase)
  )
  const { url, response } = await inRequest(browser, target, async (signIn, context) =>
    context.reply.send(giveNonce(signIn, context, name))
  )
  if (response.statusCode !== 200) throw failure('idToken', response.body)

  const request = new URL(`${url.origin}${browser.prefix}${mock.path}/authorize`)
  request.search = new URLSearchParams({
    response_type: 'code',
    client_id: mock.server.client_id,
    redirect_uri: REDIRECT_URI,
    scope: 'openid',
    nonce: response.body
  }).toString()
  const { action } = await consentAt('idToken', browser, mock, request, who)
  const code = new URL(action).searchParams.get('code')!
  const tokens = await mock.server.redeemCode(
    new URLSearchParams({ code, redirect_uri: REDIRECT_URI })
  )
  return { id_token: tokens.id_token as string, cookies: browser.cookies }
}
