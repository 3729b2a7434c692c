import { hash, randomBytes } from 'node:crypto'
import { queriesOn, refusal } from './queries.js'

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS magic_links (
    digest TEXT PRIMARY KEY,
    email TEXT NOT NULL,
    linking_session TEXT,
    return_to TEXT,
    expires_at INTEGER NOT NULL
  )`
const LIFETIME = 10 * 60_000

const fields = (properties, required) => ({ type: 'object', properties, required })
const email = { type: 'string', format: 'email', maxLength: 254 }
const text = { type: 'string', maxLength: 2000 }
const ADDRESS = { body: fields({ email, return_to: text }, ['email']) }
const TOKEN = fields({ token: text }, ['token'])

/** Signing in by an e-mail address, and linking one. */
export async function magicLinkPages(app, { database, users }) {
  database.exec(SCHEMA)
  const { get, run } = queriesOn(database)
  const recently = app.oauth2.requireLogin({ max_age: 600 })

  function sendLink({ body }, reply, linking_session = null) {
    // On the page, the link lets anyone in as anyone. A real app mails it, and limits how often.
    if (process.env.NODE_ENV === 'production') throw new Error('Send this link by e-mail.')
    const token = randomBytes(32).toString('base64url')
    const address = body.email.toLowerCase()
    const row = [address, linking_session, body.return_to ?? null, Date.now() + LIFETIME]
    run('DELETE FROM magic_links WHERE expires_at < ?', Date.now())
    run('INSERT INTO magic_links VALUES (?, ?, ?, ?, ?)', hash('sha256', token), ...row)
    return reply.viewAsync('link-sent.eta', { email: address, token })
  }

  function findLink(sql, token) {
    const link = get(sql, hash('sha256', token))
    if (link?.expires_at > Date.now()) return link
    throw refusal(400, 'This link has expired, or was used already.')
  }

  app.get('/login', { schema: { querystring: fields({ return_to: text }) } }, (request, reply) =>
    reply.viewAsync('login.eta', { return_to: request.query.return_to })
  )
  app.post('/login', { schema: ADDRESS }, (request, reply) => sendLink(request, reply))
  app.post(
    '/settings/link/email',
    { schema: ADDRESS, onRequest: recently },
    async (request, reply) => sendLink(request, reply, (await reply.oauth2.session()).id)
  )

  // Mail scanners open links, so opening one only shows a button.
  app.get('/login/confirm', { schema: { querystring: TOKEN } }, async ({ query }, reply) => {
    const link = findLink('SELECT * FROM magic_links WHERE digest = ?', query.token)
    reply.header('cache-control', 'no-store')
    return reply.viewAsync('confirm.eta', { link, token: query.token })
  })

  app.post('/login/confirm', { schema: { body: TOKEN } }, async ({ body }, reply) => {
    const link = findLink('DELETE FROM magic_links WHERE digest = ? RETURNING *', body.token)
    const profile = { id: link.email, email: link.email, email_verified: true }
    if (link.linking_session !== null) return linkAddress(reply, link.linking_session, profile)
    if (await reply.oauth2.signIn('email', { profile })) {
      return reply.redirect(reply.oauth2.returnUrl(link.return_to), 303)
    }
  })

  /** Only in the session that asked, or whoever opens the mail would join a stranger's user. */
  async function linkAddress(reply, session_id, profile) {
    if ((await reply.oauth2.session())?.id !== session_id) {
      throw refusal(403, 'Open this link in the browser that asked for it, while still signed in.')
    }
    const { user } = await reply.oauth2.identity()
    if (users.link(user.id, { provider: 'email', profile }) !== user.id) {
      throw refusal(403, 'This address belongs to someone else.')
    }
    return reply.redirect(`${app.prefix}/settings`, 303)
  }
}
