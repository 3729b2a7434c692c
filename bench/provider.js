import { generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'

/** A code that is always good, for a client that has no way to ask for one. */
export const ANY_CODE = 'any'

const encode = value => Buffer.from(JSON.stringify(value)).toString('base64url')
const random = () => randomBytes(24).toString('base64url')

/**
 * As little of an OpenID provider as a login needs. It runs in the driver, so its CPU is not
 * counted. Any first path segment is a tenant.
 */
export async function startProvider(alg = 'RS256') {
  const { privateKey, publicKey } =
    alg === 'RS256'
      ? generateKeyPairSync('rsa', { modulusLength: 2048 })
      : generateKeyPairSync('ec', { namedCurve: 'P-256' })
  const answers = new Map()
  const server = createServer(async (request, response) => {
    const [, tenant, ...path] = request.url.split('/')
    const issuer = `${origin}/${tenant}`
    let body
    if (path[0] === 'token') {
      const code = new URLSearchParams(Buffer.concat(await request.toArray()).toString()).get(
        'code'
      )
      body =
        code === ANY_CODE ? { access_token: random(), token_type: 'Bearer' } : answers.get(code)
      answers.delete(code)
    } else if (path[0] === 'keys') {
      body = { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'one', alg, use: 'sig' }] }
    } else {
      const urls = {
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        jwks_uri: `${issuer}/keys`
      }
      body = {
        issuer,
        ...urls,
        response_types_supported: ['code'],
        id_token_signing_alg_values_supported: [alg]
      }
    }
    response
      .writeHead(body ? 200 : 400, { 'content-type': 'application/json' })
      .end(JSON.stringify(body ?? { error: 'invalid_grant' }))
  })
  server.keepAliveTimeout = 600_000
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const origin = `http://127.0.0.1:${server.address().port}`

  function jwt(claims, typ, time = Date.now()) {
    const iat = Math.floor(time / 1000)
    const content = `${encode({ alg, kid: 'one', typ })}.${encode({ iss: `${origin}/main`, sub: random(), iat, exp: iat + 3600, ...claims })}`
    return `${content}.${sign('sha256', Buffer.from(content), { key: privateKey, dsaEncoding: 'ieee-p1363' }).toString('base64url')}`
  }

  return {
    origin,
    publicKey: publicKey.export({ type: 'spki', format: 'pem' }),
    accessToken: claims =>
      jwt({ aud: 'api', scope: 'read', client_id: 'bench', jti: random(), ...claims }, 'at+jwt'),
    /** The path of the callback for an authorize URL. Its tokens are signed now, outside any measurement. */
    approve(authorizeUrl, sub, time) {
      const url = new URL(authorizeUrl)
      const { nonce, state, redirect_uri } = Object.fromEntries(url.searchParams)
      const code = random()
      const id_token = jwt(
        {
          iss: origin + url.pathname.replace('/authorize', ''),
          aud: 'bench',
          sub,
          nonce,
          sid: random(),
          name: 'Test User',
          email: 'user@example.com'
        },
        'JWT',
        time
      )
      answers.set(code, {
        access_token: random(),
        token_type: 'Bearer',
        expires_in: 3600,
        refresh_token: random(),
        id_token
      })
      return `${new URL(redirect_uri).pathname}?${new URLSearchParams({ code, state })}`
    },
    close: () => server.close().closeAllConnections()
  }
}
