import type { Preset } from '../types/index.js'
import { revokeByParam } from './shared/requests.js'
import { text } from './shared/values.js'

export const yandex: Preset = {
  title: 'Yandex',
  authorize_url: 'https://oauth.yandex.com/authorize',
  token_url: 'https://oauth.yandex.com/token',
  userinfo_url: 'https://login.yandex.ru/info',
  userinfo_query: { format: 'json' },
  revocation_url: 'https://oauth.yandex.com/revoke_token',
  client_auth: 'client_secret_basic',
  scope: 'login:info login:email login:avatar',
  profile_fields: {
    id: 'id',
    name: 'real_name',
    email: 'default_email',
    email_verified: null,
    username: 'login'
  },
  account_chooser: { force_confirm: 'yes' },
  hooks: {
    request: revokeByParam,
    profile(profile) {
      profile.name ??= text(profile.raw.display_name)
      const avatar = text(profile.raw.default_avatar_id)
      if (avatar !== null && profile.raw.is_avatar_empty !== true) {
        profile.picture = `https://avatars.yandex.net/get-yapic/${avatar}/islands-200`
      }
    }
  },
  docs: {
    support: 'several_sources',
    register: 'https://oauth.yandex.com/client/new',
    refresh: true,
    notes: [
      'Only tokens bound to a device can be revoked; ask for one with `authorize_query: { device_id }`.'
    ]
  }
}
