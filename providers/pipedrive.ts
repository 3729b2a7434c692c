import type { Preset } from '../types/index.js'
import { UNVERIFIED_EMAIL } from './shared/notes.js'

export const pipedrive: Preset = {
  title: 'Pipedrive',
  authorize_url: 'https://oauth.pipedrive.com/oauth/authorize',
  token_url: 'https://oauth.pipedrive.com/oauth/token',
  userinfo_url: 'https://api.pipedrive.com/v1/users/me',
  client_auth: 'client_secret_basic',
  scope: 'base',
  profile_fields: {
    id: 'data.id',
    name: 'data.name',
    email: 'data.email',
    picture: 'data.icon_url'
  },
  account_place: 'data.company_id',
  docs: {
    support: 'several_sources',
    register: 'https://developers.pipedrive.com/',
    refresh: true,
    notes: [
      "`tokens.api_domain` names the account's API host. Check it before you send a token there.",
      UNVERIFIED_EMAIL
    ]
  }
}
