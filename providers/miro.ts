import type { Preset } from '../types/index.js'
import { OWN_SCOPE, UNVERIFIED_EMAIL } from './shared/notes.js'

export const miro: Preset = {
  title: 'Miro',
  authorize_url: 'https://miro.com/oauth/authorize',
  token_url: 'https://api.miro.com/v1/oauth/token',
  userinfo_url: 'https://api.miro.com/v1/users/me',
  client_auth: 'client_secret_post',
  profile_fields: { id: 'id', email_verified: null },
  account_place: 'team_id',
  docs: {
    support: 'several_sources',
    register: 'https://developers.miro.com/',
    refresh: true,
    notes: [OWN_SCOPE, UNVERIFIED_EMAIL]
  }
}
