import type { Preset } from '../types/index.js'
import { revokeByBearer } from './shared/requests.js'
import { fail } from './shared/responses.js'
import { record } from './shared/values.js'

export const dropbox: Preset = {
  title: 'Dropbox',
  authorize_url: 'https://www.dropbox.com/oauth2/authorize',
  token_url: 'https://api.dropboxapi.com/oauth2/token',
  userinfo_url: 'https://api.dropboxapi.com/2/users/get_current_account',
  revocation_url: 'https://api.dropboxapi.com/2/auth/token/revoke',
  client_auth: 'client_secret_basic',
  scope: 'account_info.read',
  profile_fields: { id: 'account_id', name: 'name.display_name', picture: 'profile_photo_url' },
  account_chooser: { force_reauthentication: 'true' },
  hooks: {
    request(request, context) {
      if (request.kind === 'userinfo') request.method = 'POST'
      revokeByBearer(request, context)
    },
    response(response) {
      if (response.body.error_summary !== undefined) {
        fail(response, record(response.body.error)['.tag'], response.body.error_summary)
      }
    }
  },
  docs: {
    support: 'several_sources',
    register: 'https://www.dropbox.com/developers/apps',
    refresh: true,
    notes: [
      "Set `authorize_query: { token_access_type: 'offline' }` for a refresh token.",
      'Revocation needs a live access token.'
    ]
  }
}
