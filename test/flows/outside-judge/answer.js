import { signature } from './keys.js'
import { CLIENT_ID, ISSUER, NOW, REDIRECT_URI } from './setups.js'

/*
 * An answer is all that a provider says in one login or refresh, as data that variations and
 * repairs edit. A member or claim that is `undefined` is left out.
 */

const nothingEarlier = () => ({ members: {}, header: {}, claims: {} })

/** A faultless answer to a request with this `state` and `nonce`. */
export function soundAnswer({ scope, keys }, { state, nonce }) {
  const hasIdToken = scope.includes('openid')
  return {
    callback: new URLSearchParams({ code: 'the-code', state, iss: ISSUER }),
    status: 200,
    headers: { 'content-type': 'application/json' },
    format: 'json',
    members: {
      access_token: 'the-access-token',
      token_type: 'Bearer',
      expires_in: 3600,
      refresh_token: 'the-refresh-token',
      scope,
      // A function is given the signed token, and may spoil it.
      id_token: hasIdToken ? jwt => jwt : undefined
    },
    header: { alg: 'RS256', kid: keys[0].kid },
    claims: {
      iss: ISSUER,
      sub: 'ann',
      aud: CLIENT_ID,
      exp: NOW + 300,
      iat: NOW,
      auth_time: NOW,
      nonce
    },
    signer: { alg: 'RS256', key: 'rsa' },
    // These are written first, so that a name can occur twice.
    earlier: nothingEarlier()
  }
}

/** Unlike `JSON.stringify`, it can write numbers that are too large. */
function jsonValue(value) {
  if (value === Infinity) return '1e999'
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value)
}

export const formValue = value => (typeof value === 'string' ? value : jsonValue(value))

const json = entries =>
  `{${entries.map(([name, value]) => `"${name}":${jsonValue(value)}`).join(',')}}`
const form = entries =>
  String(new URLSearchParams(entries.map(([name, value]) => [name, formValue(value)])))

export const FORMATS = {
  json,
  form,
  'JSON after a byte order mark': entries => `\uFEFF${json(entries)}`,
  'JSON between blank lines': entries => `\n${json(entries)}\n\n`,
  'JSON that is cut off': entries => json(entries).slice(0, -1),
  'JSON twice': entries => json(entries).repeat(2),
  'JSON in a list': entries => `[${json(entries)}]`,
  'JSON in a member': entries => `{"data":${json(entries)}}`,
  'JSON in a string': entries => JSON.stringify(json(entries)),
  'JSON in a call': entries => `callback(${json(entries)})`,
  'a form in a page': entries => `<a href="?${form(entries)}">`,
  null: () => 'null',
  empty: () => ''
}

function entriesOf(answer, part) {
  const all = [...Object.entries(answer.earlier[part]), ...Object.entries(answer[part])]
  return all.filter(([, value]) => value !== undefined)
}

function idToken(answer) {
  const encode = part => Buffer.from(json(entriesOf(answer, part))).toString('base64url')
  const text = `${encode('header')}.${encode('claims')}`
  return `${text}.${signature(text, answer.signer)}`
}

/** A copy in which a name that occurs twice has only its last value, as `JSON.parse` reads it. */
export function withoutRepeats(answer) {
  const last = part => Object.fromEntries(entriesOf(answer, part))
  return {
    ...answer,
    callback: new URLSearchParams(answer.callback),
    members: last('members'),
    header: last('header'),
    claims: last('claims'),
    earlier: nothingEarlier()
  }
}

/** The answer as it is sent. */
export function onTheWire(answer) {
  const members = entriesOf(answer, 'members').map(([name, value]) => [
    name,
    typeof value === 'function' ? value(idToken(answer)) : value
  ])
  const { status, headers } = answer
  const body = FORMATS[answer.format](members)
  return { callback: `${REDIRECT_URI}?${answer.callback}`, status, headers, body }
}
