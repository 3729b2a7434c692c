/** Reads each CRM account that a user has connected, whether or not they are signed in. */
export async function syncContacts(oauth2, users) {
  for (const { id: user, disabled } of users.all()) {
    if (disabled) continue
    const results = []
    for (const { provider, account, profile } of await oauth2.connections({ user })) {
      if (provider !== 'crm') continue
      results.push(`${profile.name}: ${await countContacts(oauth2, { user, account })}`)
    }
    users.setSynced(user, results.join(', ') || 'Not connected')
  }
}

async function countContacts(oauth2, connection) {
  try {
    const crm = oauth2.tokenSource('crm', connection)
    const response = await crm.fetch(oauth2.providers.crm.userinfo_url)
    if (!response.ok) return `failed with status ${response.status}`
    return `${(await response.json()).contacts} contacts`
  } catch (error) {
    // One account's trouble must not stop the job for the others.
    return error.code === 'OAUTH2_LOGIN_REQUIRED' ? 'connect it again' : `failed (${error.code})`
  }
}
