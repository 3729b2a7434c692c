import { refusal } from './queries.js'

const text = { type: 'string' }
const ACCOUNT = {
  body: { type: 'object', properties: { provider: text, id: text }, required: ['provider', 'id'] }
}

/** A user's ways to sign in, and their devices. */
export async function settingsPages(app, { users }) {
  const { requireLogin, sessions } = app.oauth2
  const settings = `${app.prefix}/settings`
  // Whoever finds a signed-in browser must not be able to add a way in of their own.
  const recently = requireLogin({ max_age: 600 })
  app.addHook('onRequest', requireLogin())

  app.get('/settings', async ({ identity: { user } }, reply) =>
    reply.viewAsync('settings.eta', {
      user,
      accounts: users.accountsOf(user.id),
      devices: await sessions.list({ user: user.id }),
      here: await reply.oauth2.session()
    })
  )

  app.post('/settings/link/:provider', { onRequest: recently }, ({ params }, reply) =>
    reply.oauth2.startLogin(params.provider, { intent: 'link', return_to: settings })
  )

  // No provider here has `keep_tokens`. With one, the account would be disconnected too.
  app.post('/settings/unlink', { schema: ACCOUNT, onRequest: recently }, async (request, reply) => {
    const { provider, id } = request.body
    if (!users.unlinkUnlessLast(request.identity.user.id, provider, id)) {
      throw refusal(409, 'You can unlink only an account of your own, and not your last one.')
    }
    await sessions.end({ provider, id }, { logins_only: true })
    return reply.redirect(`${app.prefix}/`, 303)
  })

  app.post('/settings/sign-out-others', async (request, reply) => {
    const here = await reply.oauth2.session()
    await sessions.end({ user: request.identity.user.id }, { except: here.id })
    return reply.redirect(settings, 303)
  })
}
