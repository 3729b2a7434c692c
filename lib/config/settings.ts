import type { ProviderSettings } from '../../types/index.js'
import { deepFreeze, withoutUndefined, type JsonObject } from '../util/json.js'
import { hasScope } from '../util/scope.js'
import { isProtected, parseUrl } from '../util/url.js'
import { clientAuths } from './auth-methods.js'
import type { Discovered } from './discovered.js'
import type { ProviderConfig } from './provider-config.js'
import { mergeQuery } from './readers.js'
import { ASYMMETRIC, SYMMETRIC } from './schema.js'
import { checkComplete, checkCredentials, checkUrl, checkUrls } from './settings-checks.js'
import { isSymmetric } from './signing.js'

export { isSymmetric, speaksOpenId } from './signing.js'

const DEFAULTS = { pkce: true, nonce: true, scope_separator: ' ', clock_tolerance: 30 }

/** Options that hold credentials or code, or that the settings have under another name. */
const NOT_SHOWN = new Set([
  'client_id',
  'client_secret',
  'secret',
  'preset',
  'account_chooser',
  'account_place',
  'hooks',
  'implied_scopes',
  'token_params',
  'headers',
  'tls',
  'users',
  'allow_production',
  'private_key',
  'private_key_id',
  'private_key_alg',
  'service_account',
  'client_assertion',
  'decryption_key'
])

/** Lays the options over the discovery document over the preset, and checks the result. */
export function mergeSettings(
  config: ProviderConfig,
  discovered?: Discovered,
  client_auth = clientAuths(config, discovered?.client_auth)[0]
): ProviderSettings {
  const visible = withoutUndefined({ ...visibleSettings(config, discovered), client_auth })
  const settings = withHidden(deepFreeze(structuredClone(visible)), config)

  if (config.own.protocol === 'own') return settings
  checkUrls(settings, config)
  checkCredentials(settings, config)
  const isComplete =
    discovered !== undefined || settings.well_known_url === undefined || worksUndiscovered(config)
  if (isComplete) checkComplete(settings, config, discovered)
  return settings
}

function visibleSettings(config: ProviderConfig, discovered?: Discovered): JsonObject {
  const { own, preset } = config
  const merged = { ...preset, ...discovered?.urls, ...own }
  const shown = Object.entries(merged).filter(([name]) => !NOT_SHOWN.has(name))
  // Only an ID token tells the tenant, so no login may do without one.
  const needsTenant = own.allowed_tenants !== undefined && merged.authorize_url !== undefined
  const presetUserinfoQuery = own.userinfo_url === undefined ? preset.userinfo_query : []
  const audience = merged.client_assertion_audience
  return {
    ...DEFAULTS,
    ...Object.fromEntries(shown),
    ...config.placeholders,
    name: config.name,
    title: merged.title ?? config.name,
    key: config.key,
    // The published issuer is the one in tokens, where the typed one differs by a slash.
    issuer: discovered?.urls.issuer ?? merged.issuer,
    openid: merged.openid ?? (needsTenant ? true : undefined),
    well_known_url: merged.well_known_url ?? wellKnownUrlOfIssuer(config),
    scope: merged.scope ?? defaultScope(config, discovered),
    authorize_query: mergeQuery(preset.authorize_query, own.authorize_query),
    userinfo_query: mergeQuery(presetUserinfoQuery, own.userinfo_query),
    profile_fields: { ...preset.profile_fields, ...own.profile_fields },
    client_assertion_audience: typeof audience === 'string' ? audience : undefined,
    id_token_signed_response_alg: idTokenAlgorithms(config, discovered),
    allowed_tenants: own.allowed_tenants?.map(tenant => tenant.toLowerCase()),
    dpop: merged.dpop === undefined ? undefined : merged.dpop !== false
  }
}

/** Adds what can be read, but is left out when the settings are printed or serialized. */
function withHidden(
  visible: JsonObject,
  { secret, own, preset }: ProviderConfig
): ProviderSettings {
  const hidden = {
    secret,
    token_params: mergeQuery(preset.token_params, own.token_params),
    headers: { ...preset.headers, ...own.headers }
  }
  const settings = { ...visible }
  // Getters, because `util.inspect` can be asked for values that are merely not enumerable.
  for (const [name, value] of Object.entries(hidden)) {
    Object.defineProperty(settings, name, { get: () => value })
  }
  return Object.freeze(settings) as unknown as ProviderSettings
}

/** `openid`, where a discovered provider is meant for OpenID Connect and signs its ID tokens. */
function defaultScope(config: ProviderConfig, discovered?: Discovered): string {
  if (discovered === undefined) return ''
  const merged = { ...config.preset, ...discovered.urls, ...config.own }
  const { allowed_tenants, id_token_signed_response_alg } = config.own
  const needsIdToken = (allowed_tenants ?? id_token_signed_response_alg) !== undefined
  const wantsOpenId = discovered.openid || merged.openid || needsIdToken
  const signs =
    merged.jwks_url !== undefined ||
    discovered.algorithms !== undefined ||
    idTokenAlgorithms(config, discovered).some(isSymmetric)
  return wantsOpenId && signs ? 'openid' : ''
}

/**
 * The options are enough to verify tokens, so the issuer's document only adds to them, and may be
 * missing.
 */
export function worksUndiscovered({ own, preset }: ProviderConfig): boolean {
  const { well_known_url, authorize_url, par, openid, scope = '' } = { ...preset, ...own }
  if (well_known_url !== undefined || authorize_url !== undefined || par) return false
  if (own.jwks_url !== undefined) return true
  return own.introspection_url !== undefined && !(openid ?? hasScope(scope, 'openid'))
}

function wellKnownUrlOfIssuer(config: ProviderConfig): string | undefined {
  const { name, own, preset } = config
  if (own.issuer === undefined || (own.token_url ?? preset.token_url) !== undefined) {
    return undefined
  }
  // An issuer that tokens are only compared with may be any text.
  if (worksUndiscovered(config) && !isFetchable(own.issuer, own.allow_http)) return undefined
  checkUrl(name, 'issuer', own.issuer, own.allow_http)
  return `${own.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`
}

function isFetchable(address: string, allow_http: boolean | undefined): boolean {
  const url = parseUrl(address)
  return url !== undefined && isProtected(url, allow_http) && url.username + url.password === ''
}

/** A preset adds to the metadata here, as it knows what a provider signs with but does not list. */
function idTokenAlgorithms({ own, preset }: ProviderConfig, discovered?: Discovered): string[] {
  if (own.id_token_signed_response_alg !== undefined) return own.id_token_signed_response_alg
  const listed = [...(discovered?.algorithms ?? []), ...(preset.id_token_signed_response_alg ?? [])]
  if (listed.length === 0) return ASYMMETRIC
  return [...ASYMMETRIC, ...SYMMETRIC].filter(alg => listed.includes(alg))
}

/** Which presented tokens pass must not depend on whether an optional document has arrived. */
export function presentedAlgorithms(
  config: ProviderConfig,
  settings: ProviderSettings
): readonly string[] {
  return worksUndiscovered(config)
    ? idTokenAlgorithms(config)
    : settings.id_token_signed_response_alg
}
