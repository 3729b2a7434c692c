import { Redis } from 'ioredis'
import { needsPostgres, startPostgres as startPostgresServer } from '../test/support/postgres.js'
import { needsRedis, startRedis as startRedisServer } from '../test/support/redis.js'

/*
 * A started store gives the `settings` for a contender, and `trips`, the round trips made so far.
 * Its server listens on loopback only, and Redis saves nothing.
 */

export const stores = {
  Redis: { isMissing: Boolean(needsRedis.skip), start: startRedis },
  PostgreSQL: { isMissing: Boolean(needsPostgres.skip), start: startPostgres }
}

/** Stands in for the test that the tests' servers expect to end with. */
function owner() {
  const teardowns = []
  return {
    teardown: stop => teardowns.push(stop),
    async stop() {
      for (const stop of teardowns.toReversed()) await stop()
    }
  }
}

async function startRedis() {
  const { teardown, stop } = owner()
  const { port } = await startRedisServer({ teardown })
  const client = new Redis(port, '127.0.0.1')
  teardown(() => client.disconnect())
  let asked = 0
  async function statistic(name) {
    asked++
    return Number(new RegExp(`${name}:(\\d+)`).exec(await client.info())[1])
  }
  return {
    settings: { redis: port },
    trips: async () => (await statistic('total_commands_processed')) - asked,
    /** How often a key has changed. A refused swap does not count. */
    writes: () => statistic('rdb_changes_since_last_save'),
    stop
  }
}

async function startPostgres() {
  const { teardown, stop } = owner()
  const { url } = await startPostgresServer({ teardown })
  const trips = async server => (await server.counts()).queries
  return { settings: { postgres: url }, trips, stop }
}
