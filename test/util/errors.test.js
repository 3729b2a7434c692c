import { inspect } from 'node:util'
import { hasLabel, OAuth2Error, withLabel } from '../../dist/lib/util/errors.js'
import t from '../support/tap.js'

t.test('a label is there for our own code, and in no JSON, log or copy', async t => {
  const error = new OAuth2Error('OAUTH2_PROVIDER_ERROR', 'refused', { provider: 'corp' })
  const shown = () => [JSON.stringify(error), inspect(error), Object.getOwnPropertyNames(error)]
  const before = shown()
  t.notOk(hasLabel(error, 'vague-refusal'))

  t.equal(withLabel(error, 'vague-refusal'), error)
  t.ok(hasLabel(error, 'vague-refusal'))
  t.notOk(hasLabel(error, 'another-user'))
  t.strictSame(shown(), before)
  t.strictSame(Object.getOwnPropertySymbols({ ...error }), [])
})
