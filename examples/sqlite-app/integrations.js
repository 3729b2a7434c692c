const ACCOUNT = {
  body: { type: 'object', properties: { account: { type: 'string' } }, required: ['account'] }
}

/** The CRM accounts that a user has connected. None of them is a way to sign in. */
export async function integrationPages(app) {
  const { requireLogin, connections, disconnect } = app.oauth2
  const integrations = `${app.prefix}/integrations`
  app.addHook('onRequest', requireLogin())

  app.get('/integrations', async ({ identity: { user } }, reply) =>
    reply.viewAsync('integrations.eta', { user, connections: await connections({ user: user.id }) })
  )

  app.post('/integrations/connect', (_request, reply) =>
    reply.oauth2.startLogin('crm', { intent: 'connect', return_to: integrations })
  )

  app.post('/integrations/disconnect', { schema: ACCOUNT }, async ({ identity, body }, reply) => {
    await disconnect('crm', { user: identity.user.id, account: body.account })
    return reply.redirect(integrations, 303)
  })
}
