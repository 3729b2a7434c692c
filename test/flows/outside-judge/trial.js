import assert from 'node:assert/strict'
import { onTheWire, withoutRepeats } from './answer.js'
import { TOLERANCES } from './tolerances.js'
import { VARIATIONS } from './variations.js'

/**
 * Shows one varied answer to both clients. It throws where we accept what no tolerance explains,
 * or read it differently. `start` comes from `partiesOf`.
 */
export async function trial(setup, start, variations) {
  const { answer, previous, ...parties } = await start()
  for (const name of variations) VARIATIONS.get(name)(answer)
  const wire = onTheWire(answer)
  const { tokens: ours, error } = await parties.ours(wire)
  const { tokens: theirs } = await parties.theirs(wire)

  if (ours === undefined) {
    if (error.name !== 'OAuth2Error') throw error
    return { verdict: theirs === undefined ? 'both refuse' : 'only we refuse' }
  }
  if (theirs !== undefined) {
    assertSameTokens(ours, theirs, previous)
    assertSameUser(ours, theirs, { setup, previous })
    if (hasNewClaims(ours, previous)) {
      assert.equal(ours.id_token, theirs.id_token, 'the ID token differs')
      assert.deepEqual(ours.claims, theirs.claims(), 'the claims differ')
    }
    return { verdict: 'both accept', hasClaims: hasNewClaims(ours, previous) }
  }

  const { repaired, metadata, tolerated } = repair(answer, { setup, ours, previous })
  const second = await parties.theirs(onTheWire(repaired), metadata)
  if (second.error !== undefined) {
    const reason = second.error.cause?.message ?? second.error.message
    const besides = tolerated.length === 0 ? '' : `; already repaired: ${tolerated.join('; ')}`
    assert.fail(`we accept what openid-client refuses (${reason}${besides})`)
  }
  assertSameTokens(ours, second.tokens, previous)
  assertSameUser(ours, second.tokens, { setup, previous })
  return { verdict: 'tolerated', tolerated }
}

function repair(answer, known) {
  const repaired = withoutRepeats(answer)
  const metadata = { ...known.setup.metadata }
  const context = { ...known, metadata }
  const tolerated = []
  for (const [name, tolerance] of Object.entries(TOLERANCES)) {
    if (!tolerance.fits(repaired, context)) continue
    tolerance.repair(repaired, context)
    tolerated.push(name)
  }
  return { repaired, metadata, tolerated }
}

const hasNewClaims = (ours, previous) =>
  ours.claims !== undefined && ours.id_token !== previous?.id_token

const scopeNames = scope => new Set(scope.match(/[^ ,]+/g))

function assertSameTokens(ours, theirs, previous) {
  const refresh_token = theirs.refresh_token ?? previous?.refresh_token
  assert.equal(ours.access_token, theirs.access_token, 'the access token differs')
  assert.equal(ours.refresh_token, refresh_token, 'the refresh token differs')
  assert.equal(ours.token_type === 'dpop', theirs.token_type === 'dpop', 'the type differs')
  // We take an odd lifetime as unknown, and an empty scope as the one that was asked for.
  if (ours.expires_in !== undefined) {
    assert.equal(ours.expires_in, Math.ceil(theirs.expires_in), 'the lifetime differs')
  }
  if (theirs.scope) {
    assert.deepEqual(scopeNames(ours.scope), scopeNames(theirs.scope), 'the scope differs')
  }
}

function assertSameUser(ours, theirs, { setup, previous }) {
  if (!setup.scope.includes('openid')) {
    assert.equal(ours.claims, undefined, 'there are claims that nobody asked for')
  } else if (previous !== undefined && !hasNewClaims(ours, previous)) {
    assert.deepEqual(ours.claims, previous.claims, 'the claims changed without their ID token')
  } else {
    assert.equal(ours.claims?.sub, theirs.claims().sub, 'the subject differs')
    // openid-client leaves this comparison to its caller.
    if (previous) assert.equal(ours.claims.sub, previous.claims.sub, 'a refresh changed the user')
  }
}
