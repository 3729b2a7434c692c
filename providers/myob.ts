import type { Preset } from '../types/index.js'
import { keepFromCallback } from './shared/callback-values.js'
import { NO_EMAIL, OWN_SCOPE } from './shared/notes.js'

export const myob: Preset = {
  title: 'MYOB',
  authorize_url: 'https://secure.myob.com/oauth2/account/authorize',
  token_url: 'https://secure.myob.com/oauth2/v1/authorize',
  client_auth: 'client_secret_post',
  authorize_query: { prompt: 'consent' },
  profile_from: 'tokens',
  profile_fields: { id: 'user.uid', email_verified: null, username: 'user.username' },
  account_place: 'businessId',
  hooks: { callback: keepFromCallback('businessId') },
  docs: {
    support: 'several_sources',
    register: 'https://developer.myob.com/',
    refresh: true,
    notes: [
      'The company file is `tokens.kept.businessId`. A visitor can change it in the callback, so trust it only after an API call for that file has worked.',
      OWN_SCOPE,
      NO_EMAIL
    ]
  }
}
