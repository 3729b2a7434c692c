import type { Profile, ProfileField, ProfileFields } from '../../types/index.js'
import type { Provider } from '../registry/provider.js'
import { at, listOf, textOf, type JsonObject } from '../util/json.js'

const STANDARD = {
  id: 'sub',
  name: 'name',
  email: 'email',
  email_verified: 'email_verified',
  picture: 'picture',
  username: 'preferred_username'
}

/** Reads every profile. `own` says where a member is, in place of its standard claim. */
export function toProfile(raw: JsonObject, own?: ProfileFields): Profile {
  const fields = { ...STANDARD, ...own }
  const read = (field: ProfileField): string | null => readField(raw, field, firstText)
  const email = read(fields.email)
  // A number that has lost digits would be several users' id.
  const readId = (field: ProfileField): string | null =>
    listOf(field).some(path => isRounded(at(raw, path))) ? null : readField(raw, field, textOf)
  // Many providers have these in place of the standard members.
  const otherId = own?.id === undefined ? readId('id') : null
  const fullName = own?.name === undefined ? read(['given_name', 'family_name']) : null
  return {
    id: readId(fields.id) ?? otherId ?? '',
    name: read(fields.name) ?? fullName,
    email,
    email_verified: email !== null && isVerified(raw, fields),
    picture: read(fields.picture),
    username: read(fields.username),
    raw
  }
}

/**
 * The profile in an access token's claims. A preset's fields describe the provider's API and not
 * its tokens, so only the app's own apply, where the token has them.
 */
export function profileInToken({ settings, config }: Provider, claims: JsonObject): Profile {
  const { id, email_verified, ...others } = config.own.profile_fields ?? {}
  const fields: ProfileFields = hasId(claims, id) ? { id } : {}
  for (const [name, field] of Object.entries(others)) {
    const isInToken = listOf<string>(field).some(path => at(claims, path))
    if (field === null || isInToken) fields[name as keyof ProfileFields] = field
  }
  // A flag is about the address that it was set for. `null` says that the provider verifies none.
  const atLogin = settings.profile_fields ?? {}
  const isSameAddress = String(atLogin.email ?? 'email') === String(fields.email ?? 'email')
  if (atLogin.email_verified === null) fields.email_verified = null
  else if (email_verified !== undefined && isSameAddress) fields.email_verified = email_verified

  const profile = toProfile(claims, fields)
  // An introspection may name its user by this alone (RFC 7662).
  const username = textOf(claims.username)
  profile.username ??= username ?? null
  profile.id ||= username ?? ''
  return profile
}

/** Only a whole one counts: a part of an id, such as its tenant, would be several users' id. */
export function hasId(claims: JsonObject, field: ProfileField | undefined): boolean {
  // Beside `sub`, a plain `id` may be the token's own number, and so another user's.
  if (field === 'id' && claims.sub !== undefined) return false
  const parts = listOf(field).map(path => at(claims, path))
  return parts.length > 0 && parts.every(part => textOf(part) !== undefined && !isRounded(part))
}

/** The text at one path, or at several joined by spaces. */
function readField(
  raw: JsonObject,
  field: ProfileField,
  toText: (value: unknown) => string | undefined
): string | null {
  const parts = listOf(field).map(path => toText(at(raw, path)))
  return parts.filter(Boolean).join(' ') || null
}

/** A provider in front of a directory may send any attribute as a list. */
function firstText(value: unknown): string | undefined {
  return textOf(listOf(value)[0])
}

function isVerified(raw: JsonObject, { email, email_verified }: ProfileFields): boolean {
  if (typeof email_verified !== 'string') return false
  // One flag does not say which of several addresses it is about.
  if (typeof email === 'string' && listOf(at(raw, email)).length > 1) return false
  const flags = listOf(at(raw, email_verified))
  const verified = flags.length === 1 && flags[0]
  return verified === true || verified === 'true' || verified === 1
}

export function isRounded(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value)
}
