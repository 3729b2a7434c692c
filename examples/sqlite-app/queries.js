export function queriesOn(database) {
  return {
    get: (sql, ...values) => database.prepare(sql).get(...values),
    all: (sql, ...values) => database.prepare(sql).all(...values),
    run: (sql, ...values) => database.prepare(sql).run(...values)
  }
}

/** An error whose message is for the visitor. */
export function refusal(statusCode, message) {
  return Object.assign(new Error(message), { statusCode })
}
