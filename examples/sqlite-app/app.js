import { fileURLToPath } from 'node:url'
import formbody from '@fastify/formbody'
import view from '@fastify/view'
import { Eta } from 'eta'
import oauth2 from 'fastify-oauth2-connect'
import { sqliteStore } from 'fastify-oauth2-connect/stores'
import { adminPages } from './admin.js'
import { integrationPages } from './integrations.js'
import { syncContacts } from './job.js'
import { magicLinkPages } from './magic-links.js'
import { providersUnder } from './providers.js'
import { settingsPages } from './settings.js'
import { usersTable } from './users.js'

const HOUR = 3_600_000

/** Users, sessions and tokens are all in `database`. Register it with or without a prefix. */
export async function sqliteApp(app, { database, secret }) {
  const users = usersTable(database)

  await app.register(oauth2, {
    secret,
    store: sqliteStore(database),
    routes: { landing_uri: `${app.prefix}/`, pages: { title: 'An app on SQLite' } },
    session: { revalidate: 300 },
    // No other origin may post to the guarded routes, so the forms need no CSRF token.
    trusted_origins: [],
    locals: true,
    providers: providersUnder(app.prefix),
    resolve_user(identity, { intent, current }) {
      const known = users.ownerOf(identity)
      if (known) return users.active(known)
      if (intent === 'link') return users.active(users.link(current.id, identity))
      if (intent === 'sign-in') return users.active(users.create(identity))
    }
  })

  await app.register(formbody)
  await app.register(view, {
    engine: { eta: new Eta() },
    root: fileURLToPath(new URL('views', import.meta.url)),
    layout: 'layout.eta',
    defaultContext: { root: app.prefix }
  })

  app.setNotFoundHandler((_request, reply) =>
    reply.code(404).viewAsync('error.eta', { heading: 'Not found', message: 'Check the address.' })
  )
  app.setErrorHandler((error, request, reply) => {
    const status = error.statusCode ?? 500
    if (status >= 500) request.log.error(error)
    const message = status < 500 ? error.message : 'The log has the cause.'
    return reply.code(status).viewAsync('error.eta', { heading: 'That did not work', message })
  })

  app.get('/', async (_request, reply) => {
    if (await reply.oauth2.identity()) return reply.redirect(`${app.prefix}/settings`)
    return reply.viewAsync('welcome.eta')
  })
  await app.register(magicLinkPages, { database, users })
  await app.register(settingsPages, { users })
  await app.register(integrationPages)
  await app.register(adminPages, { users })

  const runJob = () => syncContacts(app.oauth2, users).catch(error => app.log.error(error))
  const timer = setInterval(runJob, HOUR)
  app.addHook('onClose', async () => clearInterval(timer))
}
