import type { Identity } from '../../types/index.js'
import { exactList, list, mustBe, seconds, type Read, type Reader } from '../config/readers.js'
import { inSeconds } from '../jwt/times.js'
import { configError, OAuth2Error } from '../util/errors.js'
import { isObject } from '../util/json.js'
import { quote } from '../util/text.js'
import { now } from '../util/time.js'
import { forbidden } from './guard.js'

/* What both guards can demand of a caller: a provider, a role, a recent or strong authentication. */

/** The values go into a challenge, as a quoted string. */
const acr: Reader<string[]> = (value, refuse) => {
  const values = list(value, refuse) ?? []
  const unfit = values.find(each => /["\\]|[^!-~]/.test(each))
  return unfit === undefined ? values : refuse(mustBe('ASCII with no quotation mark', unfit))
}

const wholeSeconds: Reader<number> = (value, refuse) => Math.floor(seconds(value, refuse)!)

export const DEMAND_OPTIONS = { roles: exactList, max_age: wholeSeconds, acr }

export type Demands = Read<typeof DEMAND_OPTIONS>

/** An unset variable must not lift a restriction without a word. */
export function refuseEmptyDemands(options: unknown, call: string, provider?: string): void {
  if (!isObject(options)) return
  for (const name of Object.keys(DEMAND_OPTIONS)) {
    const isEmpty = [options[name]].flat().join('').trim() === ''
    if (!Object.hasOwn(options, name) || !isEmpty) continue
    const problem = `${call} option "${name}" is empty; give it a value, or leave the option out.`
    throw configError(problem, provider)
  }
}

/** One provider's name, or a list of them. */
export function readNames(given: unknown, call: string): string[] {
  const names = [...new Set([given].flat())] as string[]
  if (names.length > 0) return names
  throw configError(`${call} got an empty list of providers, so nobody could pass.`)
}

/** Whether the caller has any one of `needed`. */
export function hasRole({ roles }: Identity, needed: readonly string[] | undefined): boolean {
  if (needed === undefined) return true
  return roles !== undefined && needed.some(role => roles.includes(role))
}

export function roleError(identity: Identity, needed: readonly string[]): OAuth2Error {
  const roles = needed.map(role => quote(role)).join(' or ')
  return forbidden(identity, `this needs the role ${roles}.`)
}

/** Why an authentication is too weak or too old, if it is. A missing claim fails. */
export function authenticationProblem(
  found: { auth_time?: unknown; acr?: unknown; [claim: string]: unknown },
  { max_age, acr }: Demands
): string | undefined {
  if (acr !== undefined && !acr.includes(found.acr as string)) {
    const needed = acr.map(value => quote(value)).join(' or ')
    const stated = found.acr === undefined ? 'none' : quote(found.acr)
    return `this needs an authentication with the "acr" ${needed}; this one has ${stated}.`
  }
  if (max_age === undefined) return undefined
  const needed = `this needs an authentication within the last ${max_age} s`
  if (typeof found.auth_time !== 'number') return `${needed}; this one has no "auth_time".`
  const age = now() - inSeconds(found.auth_time)
  return age <= max_age ? undefined : `${needed}; this one is ${Math.ceil(age)} s old.`
}

export const STEP_UP = 'insufficient_user_authentication'

/** The parameters of the challenge in RFC 9470, section 3. */
export function stepUpParameters({ max_age, acr }: Demands): string {
  const parameters = [`error="${STEP_UP}"`]
  if (acr !== undefined) parameters.push(`acr_values="${acr.join(' ')}"`)
  if (max_age !== undefined) parameters.push(`max_age="${max_age}"`)
  return parameters.join(', ')
}

export function stepUpError(provider: string, problem: string): OAuth2Error {
  return new OAuth2Error('OAUTH2_LOGIN_REQUIRED', problem, { provider, error: STEP_UP })
}
