import type { Preset } from '../types/index.js'
import { fetchEmails, setEmail } from './shared/emails.js'
import { basic, takeAccessToken } from './shared/requests.js'
import { markDeadGrant } from './shared/responses.js'
import { records, text } from './shared/values.js'

/** GitHub leaves a scope out of its answer where a granted one includes it. */
const INCLUDED = new Map([
  ['user', ['read:user', 'user:email', 'user:follow']],
  ['repo', ['repo:status', 'repo_deployment', 'public_repo', 'repo:invite', 'security_events']],
  ['project', ['read:project']],
  ['write:packages', ['read:packages']],
  ['write:discussion', ['read:discussion']],
  [
    'admin:enterprise',
    ['manage_runners:enterprise', 'manage_billing:enterprise', 'read:enterprise']
  ]
])
const GRADED = /^(admin|write):(org|repo_hook|public_key|gpg_key|ssh_signing_key)$/

export const github: Preset = {
  title: 'GitHub',
  placeholders: {
    domain: {
      about: 'the host of a GitHub Enterprise installation',
      default: 'github.com',
      host: true
    }
  },
  // Callbacks carry it as `iss`, though there is no ID token.
  issuer: 'https://{domain}/login/oauth',
  authorize_url: 'https://{domain}/login/oauth/authorize',
  token_url: 'https://{domain}/login/oauth/access_token',
  device_authorization_url: 'https://{domain}/login/device/code',
  client_auth: 'client_secret_post',
  scope: 'read:user user:email',
  implied_scopes: includedIn,
  profile_fields: { id: 'id', email_verified: null, picture: 'avatar_url', username: 'login' },
  account_chooser: { prompt: 'select_account' },
  configure({ key, domain = '' }) {
    const api =
      domain === 'github.com' || domain.endsWith('.ghe.com')
        ? 'https://api.{domain}'
        : 'https://{domain}/api/v3'
    return {
      userinfo_url: `${api}/user`,
      revocation_url: `${api}/applications/${encodeURIComponent(key)}/token`
    }
  },
  hooks: {
    request(request, context) {
      if (request.kind !== 'revocation') return
      request.method = 'DELETE'
      request.headers.authorization = basic(context)
      request.json = { access_token: takeAccessToken(request, context) }
    },
    response(response) {
      markDeadGrant(response, /^bad_refresh_token$/)
      // From an OAuth app, an empty scope means that none was granted. A GitHub App has no scopes.
      const { body } = response
      if (body.scope === '' && text(body.access_token)?.startsWith('gho_')) body.scope = []
    },
    async profile(profile, context) {
      const emails = records((await fetchEmails(context)).items)
      const entry =
        emails.find(({ email }) => email === profile.email) ??
        emails.find(({ primary }) => primary === true)
      setEmail(profile, entry?.email, entry?.verified)
    }
  },
  docs: {
    support: 'several_sources',
    register: 'https://github.com/settings/developers',
    refresh: true,
    notes: [
      '`email` is the public address, else the primary one. It and its verification come from a second call, which needs `user:email`.',
      "Refresh tokens come only where the app's tokens expire, as a GitHub App's do."
    ]
  }
}

function includedIn(scope: string): string[] {
  const [, grade, subject] = GRADED.exec(scope) ?? []
  if (grade === 'admin') return [`write:${subject}`, `read:${subject}`]
  if (grade === 'write') return [`read:${subject}`]
  return INCLUDED.get(scope) ?? []
}
