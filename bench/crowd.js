import { randomInt } from 'node:crypto'
import { cookiesOf, signIn, startServer, times, userIds } from './driver.js'
import { startProvider } from './provider.js'
import { timed } from './report.js'
import { stores } from './stores.js'

/*
 * Many signed-in users on Redis, for us and for @fastify/session. Each side has a Redis of its own,
 * which counts its writes. A write of `seen_at` is due a minute after the last, so our server's
 * clock decides whether a request writes.
 */

const SIZE = 50_000
const OURS = 'ours, with users'
const PEER = '@fastify/session on Redis'
const MINUTE = 60_000

export class Crowd {
  #users = userIds(SIZE)
  #ours = {}
  #peer = {}
  #provider
  /**
   * The first write after noon or midnight UTC also extends the session's tokens. Signing in at
   * one in the morning keeps that out of the figures, at whatever hour the benchmark runs.
   */
  #start = new Date().setUTCHours(24 + 1, 0, 0, 0)
  /** The clock of the server that wrote last. */
  #latestTime

  /** The clock is set to before the first sign-in, so that no write is due. */
  withNoWriteDue() {
    return this.#sides({
      writes: 0,
      pick: count => times(count, () => randomInt(SIZE)),
      setClock: server => server.setClock(this.#start - 10 * MINUTE)
    })
  }

  /** The clock jumps two minutes before each round, and a round visits no session twice. */
  withWriteDue() {
    return this.#sides({
      writes: 1,
      pick: pickDistinct,
      setClock: async server => {
        await server.setClock(this.#latestTime() + 2 * MINUTE)
        this.#latestTime = server.now
      }
    })
  }

  async stop() {
    this.#provider?.close()
    await this.#ours.store?.stop()
    await this.#peer.store?.stop()
  }

  async #sides({ writes, pick, setClock }) {
    if (this.#ours.cookies === undefined) await timed('signing the users in', () => this.#signIn())
    const side = (name, { store, cookies }) => ({
      name,
      store,
      settings: { provider: this.#provider.origin },
      prepare: (_server, count) =>
        pick(count).map(index => ({
          path: '/who',
          headers: { cookie: cookies[index] },
          answer: this.#users[index]
        }))
    })
    return [
      { ...side(OURS, this.#ours), writes, beforeRound: setClock },
      // With its default, `rolling`, it saves the session on every request.
      { ...side(PEER, this.#peer), writes: 1 }
    ]
  }

  async #signIn() {
    // Its ID tokens are the quickest to sign, and a request does not look at them.
    this.#provider = await startProvider('ES256')
    this.#ours.store = await stores.Redis.start()
    const ours = await startServer(OURS, {
      provider: this.#provider.origin,
      ...this.#ours.store.settings
    })
    await ours.setClock(this.#start)
    this.#latestTime = ours.now
    this.#ours.cookies = (await signIn(ours, this.#provider, this.#users)).cookies
    await ours.stop()

    this.#peer.store = await stores.Redis.start()
    const peer = await startServer(PEER, this.#peer.store.settings)
    const responses = await peer.send(this.#users.map(id => ({ path: `/login/${id}` })))
    this.#peer.cookies = responses.map(cookiesOf)
    await peer.stop()
  }
}

function pickDistinct(count) {
  const picked = new Set()
  while (picked.size < count) picked.add(randomInt(SIZE))
  return [...picked]
}
