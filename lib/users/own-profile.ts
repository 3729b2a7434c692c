import type { Profile } from '../../types/index.js'
import { anything, exactText, jsonWithin, mustBe, object, readOptions } from '../config/readers.js'
import type { Reader } from '../config/readers.js'
import { withoutTokens } from '../jwt/without-tokens.js'
import { configError } from '../util/errors.js'
import { isObject } from '../util/json.js'
import { LIMITS } from '../util/limits.js'

/** Not `flag`, for which the text "true" from a form would do. */
const verified: Reader<boolean> = (value, refuse) =>
  typeof value === 'boolean' ? value : refuse(mustBe('true or false', value))

/** No other member is taken, so that a row's password hash cannot slip into an identity. */
const MEMBERS = {
  id: anything,
  name: exactText,
  email: exactText,
  email_verified: verified,
  picture: exactText,
  username: exactText,
  raw: object
}
const PROOF = { profile: jsonWithin(LIMITS.own_profile) }

/** The profile that an app gives `signIn` for a provider with `protocol: 'own'`. */
export function ownProfile(provider: string, given: unknown): Profile {
  const id = isObject(given) ? given.id : undefined
  // A number that has lost digits would be several users' id.
  if (typeof id === 'string' ? id.trim() === '' : !Number.isSafeInteger(id)) {
    const problem = 'signIn needs a profile whose "id" is text that is not empty, or a safe integer'
    throw configError(`${problem}.`, provider)
  }
  const read = readOptions(given, MEMBERS, { what: 'profile member', provider })
  const { name = null, email = null, picture = null, username = null, raw = {} } = read
  const email_verified = email !== null && read.email_verified === true
  const profile = { id: String(id), name, email, email_verified, picture, username, raw }
  const copy = readOptions({ profile }, PROOF, { what: 'signIn proof', provider })
    .profile as Profile
  return { ...copy, raw: withoutTokens(copy.raw) }
}
