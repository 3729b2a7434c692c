import { variableName } from '../config/provider-config.js'
import { isTemplate, limitsTenants } from './issuer.js'
import type { Provider } from './provider.js'

/** Logs what is most likely a mistake in a provider's options, but may be meant. */
export function logWarnings(provider: Provider, resolved = false): void {
  const { name, config, log } = provider
  const warnings = [
    ...config.warnings,
    lostClientSecret(provider, resolved),
    uncheckedTenants(provider),
    rolesOfAnyTenant(provider)
  ]
  for (const warning of warnings) {
    if (warning !== undefined) log.warn({ provider: name }, `Provider "${name}": ${warning}`)
  }
}

/**
 * A missing client secret may be meant. If it is not, the provider would say so only at the first
 * login.
 */
function lostClientSecret(
  { name, config: { lost_secret, own, preset }, settings }: Provider,
  resolved: boolean
): string | undefined {
  const isMeant = (own.client_auth ?? preset.client_auth) === 'none'
  if (!lost_secret || settings.client_auth !== 'none' || isMeant) return undefined
  const variable = resolved ? '' : ` or the variable ${variableName(name, 'SECRET')}`
  return `option "secret" has no value, so this is a public client; set it${variable}, or say client_auth: "none".`
}

function uncheckedTenants({ settings }: Provider): string | undefined {
  const { allowed_tenants, openid, authorize_url, well_known_url, jwks_url, introspection_url } =
    settings
  if (allowed_tenants === undefined) return undefined
  if (openid === false) {
    return 'with openid: false no ID token names the tenant, so "allowed_tenants" refuses every login; it admits only bearer tokens.'
  }
  if ((authorize_url ?? well_known_url ?? jwks_url ?? introspection_url) === undefined) {
    return 'no token of this provider can be verified, so "allowed_tenants" admits nobody; set "issuer" and "jwks_url".'
  }
  return undefined
}

function rolesOfAnyTenant(provider: Provider): string | undefined {
  const admitsAnyTenant = isTemplate(provider.settings.issuer ?? '') && !limitsTenants(provider)
  if (!admitsAnyTenant || provider.config.own.roles_from === undefined) return undefined
  return (
    'every tenant is admitted, so the administrator of any can hand out the roles that ' +
    '"roles_from" reads; set "allowed_tenants", or let a role count only within its tenant.'
  )
}
