import type { Login } from '../../types/index.js'
import { isObject, tooDeep, type JsonObject } from '../util/json.js'

/** What a started login must remember. Without the `secret` option, its visitor can rewrite it. */
export interface LoginRecord {
  client: string
  expires_at: number
  redirect_uri: string
  scope: string
  extra: {
    /** The digest of a `state` that does not itself hold this record. */
    state?: string
    host?: string
    max_age?: number
    data?: unknown
    /** The values of the provider's `login_params`. */
    kept?: Record<string, string>
    return_to?: string
    /** A guard started this login. */
    guarded?: boolean
    /** It asks the provider to show nothing (`prompt=none`), so a failure is no error. */
    silent?: boolean
    /** The authentication contexts that a guard asked for. */
    acr?: string[]
    /** Another site may have started this login, with no click in the app. */
    unasked?: boolean
    /** Marks of the sessions whose user this login may be linked to. */
    linkable?: string[]
    /** What the login is for. Absent: to sign in. */
    intent?: 'reauthenticate' | 'link' | 'connect'
    /** For a link or a connect, the mark of the session that started it. */
    session?: string
  }
}

/** Whether the login gives an account to the signed-in user, rather than signing someone in. */
export function isForUser({ intent }: Pick<LoginRecord['extra'], 'intent'>): boolean {
  return intent === 'link' || intent === 'connect'
}

/** A login that has started and not finished. */
export interface StartedLogin {
  /** The sealed record itself, unless that is in a cookie. */
  state: string
  login_id: string
  record: LoginRecord
  code_verifier: string
  nonce: string
}

/** A sealed record, taken apart but not yet trusted. */
export interface SealedLogin {
  /** Names the cookie that has the browser's key. */
  key_id: string
  login_id: string
  /** `undefined` unless it was sealed under this key and this secret. */
  open(browserKey: string, secret: string): OpenedLogin | undefined
}

export interface OpenedLogin {
  json: string
  code_verifier: string
  nonce: string
}

/** The login as the flows know it. */
export function toLogin({ state, code_verifier, nonce, record }: StartedLogin): Login {
  const { client, expires_at, redirect_uri, scope } = record
  const { host, max_age, data, kept } = record.extra
  return {
    version: 1,
    client,
    state,
    code_verifier,
    nonce,
    redirect_uri,
    scope,
    expires_at,
    host,
    max_age,
    data,
    kept
  }
}

/** A list rather than an object, to keep `state` short. */
export function recordToJson(record: LoginRecord): string {
  const { client, expires_at, redirect_uri, scope, extra } = record
  return JSON.stringify([client, expires_at, redirect_uri, scope, extra])
}

/** Checks every type, since the visitor may have written the record. */
export function recordFromJson(json: string): LoginRecord | undefined {
  const [client, expires_at, redirect_uri, scope, extra] = parseList(json)
  const isRecord =
    isText(client) &&
    typeof expires_at === 'number' &&
    isText(redirect_uri) &&
    isText(scope) &&
    isObject(extra) &&
    isValidExtra(extra)
  return isRecord ? { client, expires_at, redirect_uri, scope, extra } : undefined
}

function isValidExtra(extra: JsonObject): boolean {
  const { kept = {}, return_to = '', host = '', max_age = 0, acr = [], linkable = [] } = extra
  return (
    typeof max_age === 'number' &&
    isText(return_to) &&
    isText(host) &&
    isObject(kept) &&
    Object.values(kept).every(isText) &&
    isTextList(acr) &&
    isTextList(linkable) &&
    !tooDeep(extra.data)
  )
}

function isText(value: unknown): value is string {
  return typeof value === 'string'
}

function isTextList(value: unknown): boolean {
  return Array.isArray(value) && value.every(isText)
}

function parseList(json: string): unknown[] {
  try {
    const value: unknown = JSON.parse(json)
    return Array.isArray(value) ? value : []
  } catch {
    return []
  }
}
