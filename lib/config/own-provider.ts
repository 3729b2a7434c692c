import { digest } from '../util/crypto.js'
import type { JsonObject } from '../util/json.js'
import type { ProviderConfig } from './provider-config.js'
import { isSet, readOptions } from './readers.js'
import { PROVIDER } from './schema.js'

/* A provider with `protocol: 'own'` is the app itself, so it has no server, client or preset. */

const { protocol, title, icon, color, sign_in, sign_in_url, landing_uri, roles_from } = PROVIDER
const OPTIONS = { protocol, title, icon, color, sign_in, sign_in_url, landing_uri, roles_from }

/** With `preset`, "protocol" may be a placeholder of the app's own preset. */
export function isOwnProvider({ protocol, preset }: JsonObject): boolean {
  return typeof protocol === 'string' && protocol.trim() === 'own' && !isSet(preset)
}

export function ownProviderConfig(name: string, options: JsonObject): ProviderConfig {
  return {
    name,
    id: digest(JSON.stringify(['own', name])).slice(0, 22),
    key: '',
    lost_secret: false,
    own: readOptions(options, OPTIONS, { what: 'own provider option', provider: name }),
    preset: {},
    placeholders: {},
    hooks: [],
    warnings: []
  }
}
