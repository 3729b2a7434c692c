import { randomBytes } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import cookie from '@fastify/cookie'
import formbody from '@fastify/formbody'
import session from '@fastify/session'
import view from '@fastify/view'
import { Eta } from 'eta'
import oauth2 from 'fastify-oauth2-connect'
import { decorators } from './decorators.js'
import { dropIn } from './drop-in.js'
import { providersFromEnvironment } from './providers.js'

/** The decorators and drop-in sign-in, side by side. */
export async function twoWays(app) {
  await app.register(oauth2, {
    routes: { landing_uri: '/' },
    locals: true,
    providers: { mocked: { key: 42 }, ...providersFromEnvironment() }
  })

  await app.register(view, {
    engine: { eta: new Eta() },
    root: fileURLToPath(new URL('views', import.meta.url)),
    layout: 'layout.eta'
  })
  await app.register(formbody)
  // Only the decorators' half needs a session of the app's own.
  await app.register(cookie)
  await app.register(session, {
    secret: randomBytes(32).toString('hex'),
    saveUninitialized: false,
    cookie: { secure: 'auto', sameSite: 'lax' }
  })

  app.setErrorHandler(async (error, request, reply) => {
    if (!(error.statusCode < 500)) request.log.error(error)
    return reply.code(error.statusCode ?? 500).viewAsync('error.eta', { error })
  })

  app.setNotFoundHandler((_request, reply) =>
    reply
      .code(404)
      .viewAsync('error.eta', { error: new Error('There is no page at this address.') })
  )

  app.get('/', async (request, reply) =>
    reply.viewAsync('home.eta', {
      // A provider that is down has no authorize URL yet.
      names: Object.values(app.oauth2.providers)
        .filter(provider => provider.authorize_url)
        .map(provider => provider.name),
      connected: request.session.get('login')?.profile,
      identity: await reply.oauth2.identity()
    })
  )
  await app.register(decorators)
  await app.register(dropIn)
}
