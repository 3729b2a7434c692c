import type { Preset } from '../types/index.js'

export const intercom: Preset = {
  title: 'Intercom',
  authorize_url: 'https://app.intercom.com/oauth',
  token_url: 'https://api.intercom.io/auth/eagle/token',
  userinfo_url: 'https://api.intercom.io/me',
  client_auth: 'client_secret_post',
  profile_fields: { id: 'id', picture: 'avatar.image_url' },
  account_place: 'app.id_code',
  docs: {
    support: 'several_sources',
    register: 'https://developers.intercom.com/',
    notes: [
      "Permissions are chosen in the app's registration, and not by scope.",
      "This is the US region. For another, set `preset: 'intercom'` and the three URLs."
    ]
  }
}
