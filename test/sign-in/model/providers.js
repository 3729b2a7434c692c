import { generateKeyPairSync, randomUUID, sign } from 'node:crypto'

export const PEOPLE = ['ann', 'bob', 'cy']
export const API = 'https://api.example'
const NAMES = ['corp', 'other', 'crm', 'email']
const CLIENT = { key: 'app', secret: 'a-client-secret' }

/** Each id is another person's at the next provider, so that an id alone names nobody. */
export function wireOf(account) {
  const [person, provider] = account.split('@')
  return { provider, id: `id${(PEOPLE.indexOf(person) + NAMES.indexOf(provider)) % PEOPLE.length}` }
}

export function accountOf(provider, id) {
  return PEOPLE.map(person => `${person}@${provider}`).find(each => wireOf(each).id === id)
}

export const grantOf = token => Number(token.split('.')[0])

const seconds = () => Math.floor(Date.now() / 1000)
const encode = value => Buffer.from(JSON.stringify(value)).toString('base64url')

/**
 * OpenID providers behind the option `fetch`. They take a code twice and check no PKCE, so that
 * each refusal is the plugin's own.
 */
export class Providers {
  #keys = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  #grants = []
  /** Runs once, while the next code is being redeemed. */
  meanwhile
  refreshes = 0

  options(name) {
    return { ...CLIENT, well_known_url: `https://${name}.example/.well-known/openid-configuration` }
  }

  /** Returns the grant's number and the callback's URL. */
  approve(authorizeUrl, { account, age, acr, scopes }) {
    const { nonce, state, redirect_uri } = Object.fromEntries(authorizeUrl.searchParams)
    const claims = { nonce, acr, auth_time: seconds() - age }
    const grant = this.#grants.push({ account, claims, scope: scopes.join(' ') }) - 1
    return { grant, callback: `${redirect_uri}?${new URLSearchParams({ code: grant, state })}` }
  }

  idToken(account, claims) {
    return this.#jwt(account, 'JWT', { aud: CLIENT.key, ...claims })
  }

  bearerToken(account) {
    return this.#jwt(account, 'at+jwt', { aud: API, client_id: 'a-client', jti: randomUUID() })
  }

  fetch = async (url, init) => {
    const { origin, pathname } = new URL(url)
    return Response.json(await this.#endpoints[pathname](init, origin))
  }

  #endpoints = {
    '/.well-known/openid-configuration': (_init, issuer) => ({
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      userinfo_endpoint: `${issuer}/userinfo`,
      jwks_uri: `${issuer}/keys`
    }),
    '/keys': () => ({ keys: [{ ...this.#keys.publicKey.export({ format: 'jwk' }), kid: 'k' }] }),
    '/userinfo': ({ headers }) => {
      const [, token] = new Headers(headers).get('authorization').split(' ')
      return { sub: wireOf(this.#grants[grantOf(token)].account).id }
    },
    '/token': async ({ body }) => {
      const { code, refresh_token } = Object.fromEntries(new URLSearchParams(String(body)))
      if (code === undefined) this.refreshes++
      else await this.#runMeanwhile()
      const grant = grantOf(code ?? refresh_token)
      const { account, claims, scope } = this.#grants[grant]
      return {
        token_type: 'Bearer',
        access_token: `${grant}.access-${randomUUID()}`,
        refresh_token: `${grant}.refresh-${randomUUID()}`,
        expires_in: 900,
        scope,
        id_token: code && this.idToken(account, claims)
      }
    }
  }

  #runMeanwhile() {
    const work = this.meanwhile
    this.meanwhile = undefined
    return work?.()
  }

  #jwt(account, typ, claims) {
    const { provider, id } = wireOf(account)
    const iat = seconds()
    const payload = { iss: `https://${provider}.example`, sub: id, iat, exp: iat + 900, ...claims }
    const text = `${encode({ alg: 'ES256', kid: 'k', typ })}.${encode(payload)}`
    const key = { key: this.#keys.privateKey, dsaEncoding: 'ieee-p1363' }
    return `${text}.${sign('sha256', Buffer.from(text), key).toString('base64url')}`
  }
}
