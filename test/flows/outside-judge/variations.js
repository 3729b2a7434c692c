import { createHash } from 'node:crypto'
import { inspect } from 'node:util'
import { FORMATS } from './answer.js'
import { jwkOf } from './keys.js'
import { CLIENT_ID, ISSUER, MAX_AGE, NOW } from './setups.js'

/** Each way to change an answer, by name. None says whether it should be accepted. */
export const VARIATIONS = new Map()

const show = value => inspect(value, { breakLength: Infinity, maxStringLength: 50 })

function add(name, change) {
  if (VARIATIONS.has(name)) throw new Error(`Two variations are named ${name}.`)
  VARIATIONS.set(name, change)
}

const ODD = [undefined, null, '', 0, 42, true, [], {}]
const NEAR = {
  'is cut short': text => text.slice(0, -1),
  'goes on': text => `${text}x`,
  'ends in a space': text => `${text} `,
  'is in capitals': text => text.toUpperCase()
}
const ISSUERS = [
  'https://other.example',
  'http://op.example',
  'op.example',
  `${ISSUER}/`,
  `${ISSUER}:443`,
  `${ISSUER}/tenant`,
  `${ISSUER}.other.example`,
  ISSUER.toUpperCase()
]

// The callback

function parameter(name, values) {
  add(`callback ${name} is missing`, ({ callback }) => callback.delete(name))
  for (const value of ['', ...values]) {
    add(`callback ${name} = ${show(value)}`, ({ callback }) => callback.set(name, value))
  }
  add(`callback ${name} comes twice`, ({ callback }) =>
    callback.append(name, callback.get(name) ?? '')
  )
  add(`callback ${name} is followed by another`, ({ callback }) => callback.append(name, 'other'))
  add(`callback ${name} follows another`, ({ callback }) => {
    const own = callback.get(name) ?? ''
    callback.set(name, 'other')
    callback.append(name, own)
  })
}

parameter('code', ['a b+c/d=&é', 'c'.repeat(20_000)])
parameter('state', ['of-another-login'])
parameter('iss', ISSUERS)
parameter('error', ['access_denied', 'server_error', '0'])
for (const [how, change] of Object.entries(NEAR)) {
  add(`callback state ${how}`, ({ callback }) =>
    callback.set('state', change(callback.get('state') ?? ''))
  )
}
const UNASKED = ['id_token', 'token', 'access_token', 'response', 'scope', 'error_description']
for (const name of UNASKED) {
  add(`callback also has ${name}`, ({ callback }) => callback.append(name, 'unasked'))
}

// The token response

for (const status of [201, 202, 206, 299, 300, 302, 307, 400, 401, 403, 404, 429, 500, 503]) {
  add(`status ${status}`, answer => (answer.status = status))
}
const TYPES = [
  'application/json; charset=utf-16',
  'application/x-www-form-urlencoded',
  'application/jwt',
  'text/plain',
  'text/html',
  ''
]
for (const type of TYPES) {
  add(`content-type ${show(type)}`, ({ headers }) => (headers['content-type'] = type))
}
add('a challenge', ({ headers }) => (headers['www-authenticate'] = 'Basic error="invalid_client"'))
for (const format of Object.keys(FORMATS)) {
  add(`body is ${format}`, answer => (answer.format = format))
}
add('body is form, and says so', answer => {
  answer.format = 'form'
  answer.headers['content-type'] = 'application/x-www-form-urlencoded'
})

/** Sets a name to each value, and writes it twice with the first of them. */
const varying = (label, part) => (name, values) => {
  for (const value of new Set([...values, ...ODD])) {
    add(`${label} ${name} = ${show(value)}`, answer => (answer[part][name] = value))
  }
  const [other] = values
  add(`${label} ${name} follows another`, answer => (answer.earlier[part][name] = other))
  add(`${label} ${name} is followed by another`, answer => {
    answer.earlier[part][name] = answer[part][name]
    answer[part][name] = other
  })
}
const member = varying('member', 'members')
const header = varying('header', 'header')
const claim = varying('claim', 'claims')

const TOKENS = ['other', ' ', 'a\r\nb', 'é', ['other'], 2n ** 64n, 't'.repeat(70_000)]
member('access_token', TOKENS)
member('refresh_token', TOKENS)
member('token_type', ['mac', 'bearer', 'BEARER', 'Bearer ', 'DPoP', 'N_A', 'bot', ['Bearer']])
member('expires_in', [-1, 0.5, '3600', '-1', '60s', 'never', [60], 1e15, Infinity])
member('scope', ['other', 'openid,read', 'read  read', ['openid', 'read'], ['read', 42]])
member('id_token', ['no JWT', 'a.b.c', 'a.b.c.d.e'])
member('error', ['invalid_grant', { code: 'no' }, false])
add('member claims names another user', ({ members }) => (members.claims = { sub: 'bob' }))
add('member expires_at is past', ({ members }) => (members.expires_at = NOW - 1))

// The ID token's form and signature

const withPart = (index, change) => jwt =>
  jwt
    .split('.')
    .map((part, at) => (at === index ? change(part) : part))
    .join('.')
const reworded = change => part =>
  Buffer.from(change(Buffer.from(part, 'base64url').toString())).toString('base64url')

const SPOILED = {
  'is whole': jwt => jwt,
  'is in a list': jwt => [jwt],
  'follows a space': jwt => ` ${jwt}`,
  'ends in a line break': jwt => `${jwt}\n`,
  'has two parts': jwt => jwt.slice(0, jwt.lastIndexOf('.')),
  'has four parts': jwt => `${jwt}.`,
  'has five parts': jwt => `${jwt}..`,
  'has no header': withPart(0, () => ''),
  'has no claims': withPart(1, () => ''),
  'has no signature': withPart(2, () => ''),
  'has a short signature': withPart(2, part => part.slice(0, -4)),
  'has a padded signature': withPart(2, part => part.padEnd(Math.ceil(part.length / 4) * 4, '=')),
  'has a changed signature': withPart(2, part => (part[0] === 'A' ? 'B' : 'A') + part.slice(1)),
  'got another header after signing': withPart(
    0,
    reworded(text => `${text} `)
  ),
  'got another user after signing': withPart(
    1,
    reworded(text => text.replace(/}$/, ',"sub":"bob"}'))
  )
}
for (const [how, spoil] of Object.entries(SPOILED)) {
  add(`id_token ${how}`, ({ members }) => (members.id_token = spoil))
}

const SIGNERS = [
  ['RS256', 'second'],
  ['RS256', 'short'],
  ['RS256', 'stranger'],
  ['RS256', 'stranger', { kid: 'rsa' }],
  ['RS256', 'stranger', { kid: undefined }],
  ['RS256', 'stranger', { kid: 'for-encryption' }],
  ['RS256', 'stranger', { jwk: jwkOf('stranger') }],
  ['RS256', 'second', { kid: 'rsa' }],
  ['RS256', 'second', { kid: undefined }],
  ['RS512', 'rsa'],
  ['PS256', 'rsa'],
  ['PS256', 'rsa', { alg: 'RS256' }],
  ['PS256', 'second'],
  ['ES256', 'ec'],
  ['ES256', 'ec', { kid: 'rsa' }],
  ['ES256', 'ec', { kid: undefined }],
  ['EdDSA', 'ed'],
  ['HS256', 'secret'],
  ['HS256', 'secret', { kid: undefined }],
  ['HS256', 'secret', { alg: 'RS256', kid: 'rsa' }],
  ['HS512', 'secret'],
  ['HS256', 'another secret'],
  ['HS256', 'the empty secret'],
  ['HS256', 'the public key', { kid: 'rsa' }],
  ['none', 'rsa'],
  ['none', 'rsa', { kid: undefined }],
  ['none', 'rsa', { alg: 'None' }]
]
for (const [alg, key, named = {}] of SIGNERS) {
  const { jwk, ...shown } = named
  add(`signed with ${alg} by ${key}, ${jwk ? 'which it carries' : show(shown)}`, answer => {
    answer.signer = { alg, key }
    Object.assign(answer.header, { alg, kid: key }, named)
  })
}

header('alg', ['none', 'HS256', 'rs256', 'RS512', ['RS256']])
header('kid', ['unknown', 'second', 'RSA', ['rsa']])
header('crit', [['exp'], ['b64'], ['kid'], 'b64'])
for (const typ of ['JWT', 'at+jwt', 'logout+jwt', 42]) {
  add(`header typ = ${show(typ)}`, answer => (answer.header.typ = typ))
}
const EXTENSIONS = [
  { crit: ['b64'], b64: true },
  { crit: ['b64'], b64: false },
  { crit: ['b64', 'own'], b64: true, own: true },
  { crit: ['own'], own: true },
  { b64: false },
  { enc: 'A256GCM' }
]
for (const more of EXTENSIONS) {
  add(`header has ${show(more)}`, answer => Object.assign(answer.header, more))
}

// The ID token's claims

/** Times on both sides of `limit`, with a tolerance of 0 and of 30 seconds. */
const around = limit => [
  ...[-3600, -31, -30, -29.5, -29, -1, 0, 1, 29, 30, 30.5, 31, 3600].map(off => limit + off),
  ...[-3600, 300].map(off => (limit + off) * 1000),
  String(limit + 10),
  [limit + 10],
  -1,
  Infinity
]

claim('iss', [...ISSUERS, [ISSUER]])
claim('sub', ['bob', 'ANN', ' ', ['ann'], 2n ** 64n])
claim('aud', [
  'other',
  'trusted',
  CLIENT_ID.toUpperCase(),
  `${CLIENT_ID} other`,
  CLIENT_ID.slice(0, -1),
  ['other'],
  ['other', 'trusted'],
  [CLIENT_ID],
  [[CLIENT_ID]],
  [CLIENT_ID, CLIENT_ID],
  [CLIENT_ID, 'other'],
  [CLIENT_ID, 'trusted'],
  ['trusted', CLIENT_ID, 'other'],
  [CLIENT_ID, ''],
  [CLIENT_ID, null],
  [CLIENT_ID, 42]
])
claim('azp', ['other', 'trusted', CLIENT_ID, [CLIENT_ID]])
for (const aud of ['other', [CLIENT_ID, 'other'], [CLIENT_ID, 'trusted']]) {
  for (const azp of [CLIENT_ID, 'other', 'trusted', '', null]) {
    add(`claims ${show({ aud, azp })}`, ({ claims }) => Object.assign(claims, { aud, azp }))
  }
}
claim('nonce', ['of-another-login'])
for (const [how, change] of Object.entries({ ...NEAR, 'is in a list': text => [text] })) {
  add(`claim nonce ${how}`, ({ claims }) => (claims.nonce = change(String(claims.nonce))))
}
claim('exp', around(NOW))
claim('nbf', around(NOW).reverse())
claim('iat', around(NOW).reverse())
claim('auth_time', around(NOW - MAX_AGE))
add('claim auth_time is in the future', ({ claims }) => (claims.auth_time = NOW + 3600))

const halfHash = text => createHash('sha256').update(text).digest().toString('base64url', 0, 16)
claim('at_hash', [halfHash('other'), halfHash('the-access-token')])
add('claim c_hash is of another code', ({ claims }) => (claims.c_hash = halfHash('other')))
add('claim events is there', ({ claims }) => (claims.events = {}))
