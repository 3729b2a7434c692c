import { formValue } from './answer.js'

const isBlank = value => value === undefined || value === null || value === ''
const hasRepeats = list => Array.isArray(list) && new Set(list).size < list.length
const algorithmsOf = metadata => metadata.id_token_signing_alg_values_supported

const UNREAD = ['id_token', 'token', 'response']
const TOKENS = ['access_token', 'refresh_token']

/**
 * What we accept and openid-client refuses, under the names that docs/security.md gives.
 *
 * Where one `fits`, its `repair` takes that oddity out of the answer and leaves all else, so that
 * openid-client still sees any other fault. They run in this order. Both are also given the
 * `setup`, the `metadata` that openid-client will get, `ours` (the tokens that we returned) and,
 * in a refresh, the `previous` ones.
 */
export const TOLERANCES = {
  'A callback that also has `id_token`, `token` or `response`': {
    fits: ({ callback }) => UNREAD.some(name => callback.has(name)),
    repair: ({ callback }) => UNREAD.forEach(name => callback.delete(name))
  },

  'A token response with a status from 201 to 299': {
    fits: ({ status }) => status > 200 && status < 300,
    repair: answer => (answer.status = 200)
  },
  'A form-encoded token response': {
    fits: ({ format }) => format === 'form',
    repair(answer) {
      answer.format = 'json'
      for (const [name, value] of Object.entries(answer.members)) {
        answer.members[name] =
          typeof value === 'function' ? jwt => formValue(value(jwt)) : formValue(value)
      }
    }
  },
  'No `token_type`': {
    fits: ({ members }) => isBlank(members.token_type),
    repair: ({ members }) => (members.token_type = 'Bearer')
  },
  'An unknown `token_type`': {
    fits: ({ members: { token_type } }) =>
      typeof token_type !== 'string' || !/^(bearer|dpop)$/i.test(token_type),
    repair: ({ members }) => (members.token_type = 'Bearer')
  },
  'An `expires_in` that is negative or no number': {
    fits({ members: { expires_in = 0 } }) {
      const seconds = parseFloat(expires_in)
      return !Number.isFinite(seconds) || seconds < 0
    },
    repair: ({ members }) => delete members.expires_in
  },
  'A `refresh_token` that is null or empty': {
    fits: ({ members }) => members.refresh_token === null || members.refresh_token === '',
    repair: ({ members }) => delete members.refresh_token
  },
  'A `scope` that is null': {
    fits: ({ members }) => members.scope === null,
    repair: ({ members }) => delete members.scope
  },
  'A `scope` that is a list of names': {
    fits: ({ members: { scope } }) =>
      Array.isArray(scope) && scope.every(name => typeof name === 'string'),
    repair: ({ members }) => (members.scope = members.scope.join(' '))
  },
  'A token that is an integer above 2^53': {
    fits: ({ members }) => TOKENS.some(name => typeof members[name] === 'bigint'),
    repair({ members }) {
      for (const name of TOKENS) {
        if (typeof members[name] === 'bigint') members[name] = String(members[name])
      }
    }
  },

  'A faulty ID token in a login without OpenID Connect': {
    fits: ({ members }, { setup, ours }) =>
      'id_token' in members && !setup.scope.includes('openid') && ours.claims === undefined,
    repair: ({ members }) => delete members.id_token
  },
  'A faulty ID token in a refresh': {
    fits: ({ members }, { previous, ours }) =>
      'id_token' in members && previous !== undefined && ours.id_token === previous.id_token,
    repair: ({ members }) => delete members.id_token
  },

  'An ID token signed with the client secret': {
    fits: ({ header, signer }, { metadata }) =>
      signer.key === 'secret' &&
      header.alg === signer.alg &&
      algorithmsOf(metadata)?.includes(signer.alg),
    repair(answer) {
      answer.signer = { alg: 'RS256', key: 'rsa' }
      Object.assign(answer.header, { alg: 'RS256', kid: 'rsa' })
    }
  },
  'An asymmetric algorithm other than RS256, where discovery lists none': {
    fits: ({ header }, { metadata }) =>
      algorithmsOf(metadata) === undefined &&
      ['RS512', 'PS256', 'ES256', 'EdDSA'].includes(header.alg),
    repair({ header }, { metadata }) {
      metadata.id_token_signing_alg_values_supported = [header.alg]
    }
  },
  'No `kid`, where several keys fit': {
    fits: ({ header, signer }, { setup }) =>
      header.kid === undefined && setup.keys.some(({ kid }) => kid === signer.key),
    repair: ({ header, signer }) => (header.kid = signer.key)
  },
  'A `kid`, where the published key has none': {
    fits: ({ header }, { setup }) =>
      typeof header.kid === 'string' && setup.keys.every(({ kid }) => kid === undefined),
    repair: ({ header }) => delete header.kid
  },
  'A `crit` header that names only `b64`, which is true': {
    fits: ({ header }) => JSON.stringify(header.crit) === '["b64"]' && header.b64 === true,
    repair: ({ header }) => delete header.crit
  },

  'An `aud` that names an audience twice': {
    fits: ({ claims }) => hasRepeats(claims.aud),
    repair: ({ claims }) => (claims.aud = [...new Set(claims.aud)])
  },
  'A further audience from `trusted_audiences`, with no `azp`': {
    fits: ({ claims: { aud, azp } }, { setup }) =>
      azp === undefined &&
      Array.isArray(aud) &&
      aud.some(name => setup.options.trusted_audiences?.includes(name)),
    repair({ claims }, { setup }) {
      claims.aud = claims.aud.filter(name => !setup.options.trusted_audiences.includes(name))
    }
  },
  'A nonce, under `nonce: false`': {
    fits: ({ claims }, { setup }) => setup.options.nonce === false && 'nonce' in claims,
    repair: ({ claims }) => delete claims.nonce
  },
  'An `auth_time` that is negative or no number, without `max_age`': {
    fits: ({ claims: { auth_time = 0 } }, { setup }) =>
      setup.max_age === undefined && (typeof auth_time !== 'number' || auth_time < 0),
    repair: ({ claims }) => delete claims.auth_time
  },
  'An `auth_time` so large that it reads as infinity': {
    fits: ({ claims }) => claims.auth_time === Infinity,
    repair: ({ claims }) => (claims.auth_time = Number.MAX_VALUE)
  }
}
