import { SingleFlight } from '../../dist/lib/util/single-flight.js'
import t from '../support/tap.js'

t.test('concurrent callers of one key share a run, and later ones start anew', async t => {
  const flights = new SingleFlight()
  let runs = 0
  const run = key => flights.run(key, async () => ++runs)
  t.strictSame(await Promise.all([run('a'), run('a'), run('b')]), [1, 1, 2])
  t.equal(await run('a'), 3)
})

t.test('a failure is not kept', async t => {
  const flights = new SingleFlight()
  await t.rejects(flights.run('a', () => Promise.reject(new Error('down'))))
  t.equal(flights.running('a'), undefined)
})

t.test('the end of a forgotten run leaves its successor in place', async t => {
  const flights = new SingleFlight()
  const first = flights.run('a', async () => 'old')
  flights.forget('a')
  const second = flights.run('a', () => new Promise(() => {}))
  t.equal(await first, 'old')
  t.equal(flights.running('a'), second)
})
