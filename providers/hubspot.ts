import type { CallContext, Preset, ProviderResponse } from '../types/index.js'
import { fail } from './shared/responses.js'

const TOKEN_URL = 'https://api.hubapi.com/oauth/2026-03/token'

export const hubspot: Preset = {
  title: 'HubSpot',
  authorize_url: 'https://app.hubspot.com/oauth/authorize',
  token_url: TOKEN_URL,
  // There is no userinfo endpoint, but introspection names the user.
  userinfo_url: `${TOKEN_URL}/introspect`,
  introspection_url: `${TOKEN_URL}/introspect`,
  revocation_url: `${TOKEN_URL}/revoke`,
  client_auth: 'client_secret_post',
  scope: 'oauth',
  profile_fields: { id: 'user_id', email: 'user', email_verified: null },
  account_place: 'hub_id',
  hooks: {
    request(request, { provider, secret = '', tokens }) {
      if (request.kind !== 'userinfo' || !request.url.pathname.endsWith('/introspect')) return
      request.method = 'POST'
      delete request.headers.authorization
      request.params = new URLSearchParams({
        client_id: provider.key,
        client_secret: secret,
        token: tokens?.access_token ?? '',
        token_type_hint: 'access_token'
      })
    },
    async response(response, context) {
      await lookUpInVersion1(response, context)
      const { kind, status, body } = response
      if (kind === 'token' || kind === 'refresh') body.scope ??= body.scopes
      if (kind === 'userinfo' && body.active === false) {
        fail(response, 'invalid_token', 'the access token is not active')
      }
      if (status >= 400 && !body.error && typeof body.status === 'string') {
        fail(response, body.status, body.message)
      }
      if (kind === 'refresh' && body.status === 'BAD_REFRESH_TOKEN') {
        fail(response, 'invalid_grant', body.message)
      }
    }
  },
  docs: {
    support: 'several_sources',
    register: 'https://developers.hubspot.com/',
    refresh: true,
    notes: [
      "`scope` must list the app's required scopes; optional ones go in `authorize_query: { optional_scope }`.",
      'The profile comes from introspection and has no name. The account is `profile.raw.hub_id`.'
    ]
  }
}

/**
 * The older look-up has the token in its path, so it is used only where introspection neither names
 * the user nor calls the token dead.
 */
async function lookUpInVersion1(
  response: ProviderResponse,
  { provider, tokens, send }: CallContext
): Promise<void> {
  const isSettled = response.body.user_id !== undefined || response.body.active === false
  if (response.kind !== 'userinfo' || isSettled) return
  const url = new URL(
    `/oauth/v1/access-tokens/${encodeURIComponent(tokens?.access_token ?? '')}`,
    provider.userinfo_url
  )
  const { status, body } = await send({ url })
  if (status === 200) Object.assign(response, { status, body })
}
