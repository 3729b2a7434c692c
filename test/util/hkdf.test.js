import { hkdfSync } from 'node:crypto'
import fc from 'fast-check'
import { hkdf } from '../../dist/lib/util/crypto.js'
import t from '../support/tap.js'

t.test('hkdf gives the third vector of RFC 5869', async t => {
  t.equal(
    hkdf(Buffer.alloc(22, 0x0b), '', { bytes: 42 }).toString('hex'),
    '8da4e775a563c18f715f802a063c5a31b8a11f5c5ee1879ec3454e5f3c738d2d9d201395faa4b61a96c8'
  )
})

t.test("hkdf gives the bytes of Node's own, for any text and length", async t => {
  const text = fc.string({ unit: 'binary', maxLength: 200, size: 'max' })
  const cases = fc.tuple(text, text, text, fc.integer({ min: 1, max: 200 }))
  const differing = fc
    .sample(cases, { seed: 1, numRuns: 1000 })
    .filter(([key, info, salt, bytes]) => {
      const expected = Buffer.from(hkdfSync('sha256', key, salt, info, bytes))
      return !hkdf(key, info, { salt, bytes }).equals(expected)
    })
  t.strictSame(differing, [])
})
