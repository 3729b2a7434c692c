import type { Preset } from '../types/index.js'
import { NO_EMAIL } from './shared/notes.js'

export const mastodon: Preset = {
  title: 'Mastodon',
  placeholders: { domain: { about: "the instance's host", host: true } },
  authorize_url: 'https://{domain}/oauth/authorize',
  token_url: 'https://{domain}/oauth/token',
  userinfo_url: 'https://{domain}/api/v1/accounts/verify_credentials',
  revocation_url: 'https://{domain}/oauth/revoke',
  client_auth: 'client_secret_post',
  scope: 'read:accounts',
  revoke_on_logout: false,
  profile_fields: {
    id: 'id',
    name: 'display_name',
    email_verified: null,
    picture: 'avatar',
    username: 'username'
  },
  account_chooser: { force_login: 'true' },
  docs: {
    support: 'several_sources',
    register: 'at `/settings/applications` on the instance',
    refresh: false,
    notes: [
      'Register the app at each instance, and give each its own provider: ids are unique only within one.',
      'From version 4.3 on, the narrower scope `profile` is enough.',
      "A user's logins may share one token, so logout does not revoke.",
      NO_EMAIL
    ]
  }
}
