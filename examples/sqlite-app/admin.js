import { syncContacts } from './job.js'

const BY_ID = { schema: { params: { type: 'object', properties: { id: { type: 'integer' } } } } }

/** All users. Only the company says who is an admin, so only a login there counts. */
export async function adminPages(app, { users }) {
  const { sessions } = app.oauth2
  const back = reply => reply.redirect(`${app.prefix}/admin`, 303)
  app.addHook('onRequest', app.oauth2.requireLogin('company', { roles: ['admin'] }))

  app.get('/admin', async (request, reply) => {
    const rows = []
    for (const user of users.all()) {
      rows.push({ ...user, devices: (await sessions.list({ user: user.id })).length })
    }
    return reply.viewAsync('admin.eta', { user: request.identity.user, rows })
  })

  app.post('/admin/users/:id/disable', BY_ID, async ({ params: { id } }, reply) => {
    // In this order, so that the user cannot sign in again in between.
    users.setDisabled(id, true)
    await sessions.end({ user: id })
    return back(reply)
  })

  app.post('/admin/users/:id/enable', BY_ID, async ({ params: { id } }, reply) => {
    users.setDisabled(id, false)
    return back(reply)
  })

  app.post('/admin/sync', async (_request, reply) => {
    await syncContacts(app.oauth2, users)
    return back(reply)
  })
}
