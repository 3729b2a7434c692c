import { setTimeout as sleep } from 'node:timers/promises'
import { isLoginStart } from './answers.js'
import { signIn, startServer, times, userIds } from './driver.js'
import { startProvider } from './provider.js'
import { report, timed, verdict } from './report.js'

const BATCH = 1000
/** "In proportion": ten times as many may cost each of them this much more. */
const SLACK = 1.5
const SHORT_LIFE = 30
const MAX_SESSION_BYTES = 4300
const HOUR = 3_600_000

/** Time and memory as things pile up. Resolves to whether every target was met. */
export async function scale() {
  const provider = await startProvider('ES256')
  const start = (settings, name = 'ours') =>
    startServer(name, { provider: provider.origin, ...settings })
  const run = study => timed(study.name, () => study(start, provider))

  const rows = [
    ...(await run(sessions)),
    // These two measure only the heap, and the first mostly waits.
    ...(await Promise.all([run(expiredSessions), run(startedLogins)])).flat(),
    ...(await run(resolvedProviders))
  ]
  provider.close()
  return report(
    ['Measure', 'Result', 'Limit'],
    rows.map(([name, result, limit, met]) => ({ met, row: [name, result, verdict(limit, met)] }))
  )
}

const inProportion = (name, few, many, unit) => [
  name,
  `${few.toFixed(0)} and ${many.toFixed(0)} ${unit}`,
  `at most ${SLACK} ×`,
  many <= few * SLACK
]

async function startedLogins(start) {
  const server = await start()
  const run = async count => {
    for (let done = 0; done < count; done += BATCH) {
      await server.send(
        times(BATCH, () => ({ path: '/oauth2/main' })),
        isLoginStart
      )
    }
  }
  await run(30_000)
  const before = await server.heap()
  await run(100_000)
  const each = ((await server.heap()) - before) / 100_000
  await server.stop()
  return [
    ['Heap for each of 100,000 started logins', `${each.toFixed(1)} bytes`, 'under 8', each < 8]
  ]
}

/** The CPU of a request, with each session visited once, and no write of `seen_at` due. */
async function visitEach(server, users, cookies) {
  const visits = cookies.map((cookie, index) => ({
    path: '/who',
    headers: { cookie },
    answer: users[index]
  }))
  await server.setClock(Date.now() - HOUR)
  const before = await server.counts()
  const { cpu } = await server.measure(visits)
  const written = (await server.counts()).swaps - before.swaps
  if (written > 0) throw new Error(`${written} requests wrote to the store, and none should.`)
  await server.setClock(Date.now())
  return cpu
}

async function sessions(start, provider) {
  const results = []
  for (const count of [10_000, 100_000]) {
    const server = await start({ max: 1_000_000 }, 'ours, with users')
    const forUsers = (action, series) =>
      server.measure(userIds(3000, series).map(id => ({ path: `/${action}/${id}` })))
    const warm = userIds(3000, 'warm')
    await visitEach(server, warm, (await signIn(server, provider, warm)).cookies)
    await forUsers('list', 'warm')
    await forUsers('end', 'warm')

    const before = await server.heap()
    const users = userIds(count)
    const { cookies, cpu } = await signIn(server, provider, users)
    const heap = ((await server.heap()) - before) / count
    const request = await visitEach(server, users, cookies)
    await server.heap()
    const { cpu: list } = await forUsers('list', 'user')
    const { cpu: end } = await forUsers('end', 'user')
    results.push({ cpu, heap, request, list, end })
    await server.stop()
  }
  const [few, many] = results
  return [
    [
      'Heap for each session with a user, of 100,000',
      `${many.heap.toFixed(0)} bytes`,
      `at most ${MAX_SESSION_BYTES}`,
      many.heap <= MAX_SESSION_BYTES
    ],
    inProportion('Heap for each session, of 10,000 and of 100,000', few.heap, many.heap, 'bytes'),
    inProportion('CPU for each sign-in, likewise', few.cpu, many.cpu, 'µs'),
    inProportion('CPU for a request in each session, likewise', few.request, many.request, 'µs'),
    inProportion("CPU to list a user's sessions, likewise", few.list, many.list, 'µs'),
    inProportion("CPU to end a user's sessions, likewise", few.end, many.end, 'µs')
  ]
}

async function expiredSessions(start, provider) {
  const server = await start({
    options: { session: { max_age: SHORT_LIFE }, login_max_age: SHORT_LIFE }
  })
  const settle = () => sleep((SHORT_LIFE + 5) * 1000).then(server.heap)
  await signIn(server, provider, userIds(3000, 'warm'))
  const before = await settle()
  await signIn(server, provider, userIds(10_000))
  const full = await server.heap()
  const left = ((await settle()) - before) / (full - before)
  await server.stop()
  return [
    [
      'Heap of 10,000 sessions left after they expire',
      `${(left * 100).toFixed(1)} % of ${((full - before) / 1e6).toFixed(1)} MB`,
      'under 10 %',
      left < 0.1
    ]
  ]
}

async function resolvedProviders(start) {
  const results = []
  for (const count of [1000, 10_000]) {
    // The default would drop some of them, and so hide their heap.
    const server = await start({ options: { resolve_cache: { max: 20_000 } } })
    const use = (name, length) =>
      server.measure(
        times(length, index => ({ path: `/oauth2/${name}-${index}` })),
        isLoginStart
      )
    await use('warm', 3000)
    const before = await server.heap()
    const { cpu } = await use('tenant', count)
    results.push({ cpu, heap: ((await server.heap()) - before) / count })
    await server.stop()
  }
  const [few, many] = results
  return [
    inProportion(
      'Heap for each resolved provider, of 1,000 and of 10,000',
      few.heap,
      many.heap,
      'bytes'
    ),
    inProportion('CPU to resolve and discover each, likewise', few.cpu, many.cpu, 'µs')
  ]
}
