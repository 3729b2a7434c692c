import type { MockUser } from '../../types/index.js'
import { html } from '../html/template.js'
import type { Provider } from '../registry/provider.js'
import { isObject, parseJson } from '../util/json.js'
import { hiddenFields, page, postingPage } from '../html/page.js'
import { quote } from '../util/text.js'
import { isHttp, isLoopback, parseUrl } from '../util/url.js'
import type { Mock } from './create.js'
import { toUser, type MockProvider, type NewConsent } from './provider.js'

export type Outcome = { redirect: string } | { status: number; page: string }

export interface BrowserRequest {
  method: string
  issuer: string
  params: URLSearchParams
  /** Whether the app is at this origin, or has named it. The browser goes there, or to loopback. */
  isApps: (origin: string) => boolean
}

type Fields = Array<[string, string]>

/** The consent form's own fields, beside those of the authorization request. */
const FORM_FIELDS = ['user', 'claims', 'roles', 'decision']

const problem = (text: string): Outcome => ({
  status: 400,
  page: page('The mock provider refused', html`<p>${text}</p>`)
})

function allowedTarget(address: string | null, isApps: BrowserRequest['isApps']): URL | undefined {
  const url = parseUrl(address ?? '')
  return isHttp(url) && (isLoopback(url.hostname) || isApps(url.origin)) ? url : undefined
}

function withQuery(url: URL, fields: Fields): Outcome {
  for (const [name, value] of fields) url.searchParams.append(name, value)
  return { redirect: url.href }
}

/** Asks with Connect and Reject; its form comes back here with `decision`. */
export function authorize(
  { server: mock, provider, roleClaims }: Mock,
  request: BrowserRequest
): Outcome {
  const { method, params, isApps } = request
  const client_id = params.get('client_id')
  if (client_id !== mock.client_id) {
    return problem(`client_id is not the "key" of this mock: it is ${quote(client_id)}.`)
  }
  const target = allowedTarget(params.get('redirect_uri'), isApps)
  if (target === undefined) return foreignTarget(params, 'redirect_uri', 'login')

  const respond = (answer: Record<string, string>): Outcome => sendBack(request, target, answer)
  if (params.get('response_type') !== 'code') return respond({ error: 'unsupported_response_type' })
  if (params.get('prompt') === 'none') return respond({ error: 'login_required' })
  if (method !== 'POST' || !params.has('decision')) {
    return { status: 200, page: consentPage(mock, headingOf(provider), params) }
  }
  if (params.get('decision') !== 'connect') {
    return respond({ error: 'access_denied', error_description: 'The user chose Reject.' })
  }

  const claims = parseJson(params.get('claims') ?? '')
  const wanted = params.get('user') ?? params.get('login_hint') ?? mock.users[0]!.sub
  const user = isObject(claims) ? toUser(claims) : findUser(mock, wanted)
  if (user === undefined) return unknownUser(mock, claims ?? wanted)
  if (params.has('roles') && roleClaims.length === 0) {
    return problem('The app reads no roles; set the provider\'s "roles_from", or "resolve_user".')
  }
  return respond({ code: mock.issueCode(consentTo(request, user, roleClaims)) })
}

export function endSession(_mock: Mock, { params, isApps }: BrowserRequest): Outcome {
  const address = params.get('post_logout_redirect_uri')
  if (address === null) {
    return { status: 200, page: page('Signed out', html`<p>You have left the mock provider.</p>`) }
  }
  const target = allowedTarget(address, isApps)
  if (target === undefined) return foreignTarget(params, 'post_logout_redirect_uri', 'logout')
  return withQuery(target, stateField(params))
}

function consentTo(
  { issuer, params }: BrowserRequest,
  user: MockUser,
  roleClaims: readonly string[]
): NewConsent {
  const roles = parseJson(params.get('roles') ?? '')
  const added = roles === undefined ? [] : roleClaims.map(claim => [claim, roles] as const)
  return {
    iss: issuer,
    user: { ...user, ...Object.fromEntries(added) },
    scope: params.get('scope') ?? '',
    redirect_uri: params.get('redirect_uri')!,
    code_challenge: params.get('code_challenge') ?? undefined,
    nonce: params.get('nonce') ?? undefined
  }
}

function sendBack(
  { issuer, params }: BrowserRequest,
  target: URL,
  answer: Record<string, string>
): Outcome {
  const fields: Fields = [...Object.entries(answer), ...stateField(params), ['iss', issuer]]
  if (params.get('response_mode') !== 'form_post') return withQuery(target, fields)
  return { status: 200, page: postingPage(fields, target.href) }
}

function stateField(params: URLSearchParams): Fields {
  const state = params.get('state')
  return state === null ? [] : [['state', state]]
}

function foreignTarget(params: URLSearchParams, name: string, flow: 'login' | 'logout'): Outcome {
  return problem(
    `${name} must be on this app or on loopback, or come from the app's own ${flow}; ` +
      `it is ${quote(params.get(name))}.`
  )
}

function unknownUser({ users }: MockProvider, wanted: unknown): Outcome {
  const known = users.map(({ sub }) => sub).join(', ')
  return problem(`There is no such user. Known: ${known}. Add ${quote(wanted)} to "users".`)
}

function findUser({ users }: MockProvider, name: string | null | undefined): MockUser | undefined {
  return users.find(({ sub, email }) => sub === name || email === name)
}

/** An app may have several mocks, so the page says whose it is. */
function headingOf({ name, settings }: Provider): string {
  const title = settings.title.replace(/ \(mock\)$/, '')
  return name === 'mocked' ? 'Mock provider' : `Mock provider: ${title}`
}

function consentPage(mock: MockProvider, heading: string, params: URLSearchParams): string {
  const chosen = findUser(mock, params.get('login_hint')) ?? mock.users[0]
  const scope = params.get('scope')
  const asked = scope !== null && ` The app asks for “${scope}”.`
  const carried = [...params].filter(([name]) => !FORM_FIELDS.includes(name))
  const users = mock.users.map(user => {
    const checked = user === chosen && html` checked`
    const email = typeof user.email === 'string' && html`<small>${user.email}</small>`
    return html`<label><input type="radio" name="user" value="${user.sub}"${checked}>
${String(user.name ?? user.sub)} ${email}</label>`
  })
  return page(
    heading,
    html`<p>For development and tests: no password is asked.${asked}</p>
<form method="post" action="authorize">
${hiddenFields(carried)}
<fieldset><legend>Sign in as</legend>
${users}
</fieldset>
<button class="button primary" name="decision" value="connect">Connect</button>
<button class="button" name="decision" value="reject">Reject</button>
</form>`
  )
}
