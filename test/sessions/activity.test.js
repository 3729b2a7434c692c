import { clock } from '../support/app.js'
import { gate } from '../support/signed-in.js'
import t from '../support/tap.js'
import { intercepted, twoInstances } from './instances.js'

/** A signed-in browser whose next request is due to write `seen_at`. */
async function withWriteDue(t) {
  const time = clock(t)
  const site = await twoInstances(t, { store: intercepted() })
  const ann = await site.browser().signIn('a')
  time.advance(100)
  const finishWrites = () => Promise.all(site.apps.map(app => app.close()))
  return { ...site, ann, finishWrites }
}

t.test('noting activity takes one swap, and no second read', async t => {
  const { store, ann, finishWrites } = await withWriteDue(t)
  const calls = []
  store.around = ({ method, key }, run) => {
    if (key.startsWith('session:')) calls.push(method)
    return run()
  }
  await ann.send('/me')
  await finishWrites()
  t.same(calls, ['get', 'swap'])
})

t.test('noting activity does not undo a login that came after its read', async t => {
  const { store, ann, finishWrites } = await withWriteDue(t)
  const earlier = ann.copy()
  const callback = await ann.approved('b')
  const noting = gate()
  const answers = []
  store.around = async ({ method, key }, run) => {
    if (method !== 'swap' || !key.startsWith('session:')) return run()
    store.around = undefined
    await noting.pass()
    answers.push(await run())
    return answers[0]
  }
  await ann.send('/me')
  await noting.reached
  await ann.send(callback)
  noting.open()
  t.same(await ann.sids(), { a: 'a', b: 'b' })
  t.same(await earlier.sids(), {})
  await finishWrites()
  t.same(answers, [false])
})

t.test('of several requests at once, one writes and the others give up', async t => {
  const { store, ann, finishWrites } = await withWriteDue(t)
  const swaps = []
  store.around = async ({ method, key }, run) => {
    const answer = await run()
    if (method === 'swap' && key.startsWith('session:')) swaps.push(answer)
    return answer
  }
  await Promise.all([1, 2, 3, 4, 5, 6].map(() => ann.ask('/me')))
  await finishWrites()
  t.equal(swaps.filter(Boolean).length, 1)
  t.ok(swaps.length <= 6, 'none tries twice')
})

t.test('each write of a record has new IVs', async t => {
  const { store, ann, finishWrites } = await withWriteDue(t)
  const [key] = store.keys('session')
  async function storedIvs() {
    const [, ...parts] = (await store.get(key)).split('.')
    return parts.map(part => part.slice(0, 16))
  }
  const before = await storedIvs()
  await ann.send('/me')
  await finishWrites()
  t.equal(new Set([...before, ...(await storedIvs())]).size, 4)
})
