import type { Preset } from '../types/index.js'
import { takeAccessToken } from './shared/requests.js'

export const notion: Preset = {
  title: 'Notion',
  authorize_url: 'https://api.notion.com/v1/oauth/authorize',
  token_url: 'https://api.notion.com/v1/oauth/token',
  userinfo_url: 'https://api.notion.com/v1/users/me',
  revocation_url: 'https://api.notion.com/v1/oauth/revoke',
  client_auth: 'client_secret_basic',
  authorize_query: { owner: 'user' },
  headers: { 'notion-version': '2022-06-28' },
  // The token is a bot's; the person is its owner.
  profile_fields: {
    id: 'bot.owner.user.id',
    name: 'bot.owner.user.name',
    email: 'bot.owner.user.person.email',
    email_verified: null,
    picture: 'bot.owner.user.avatar_url'
  },
  account_place: 'workspace_id',
  hooks: {
    request(request, context) {
      if (request.kind === 'revocation') request.json = { token: takeAccessToken(request, context) }
      else if (request.kind === 'token' || request.kind === 'refresh') {
        request.json = Object.fromEntries(request.params)
      }
    }
  },
  docs: {
    support: 'several_sources',
    register: 'https://www.notion.so/profile/integrations',
    refresh: true,
    notes: [
      "There are no scopes; the e-mail address needs the integration's capability to read it.",
      "Set `headers: { 'notion-version': … }` for another API version than 2022-06-28."
    ]
  }
}
