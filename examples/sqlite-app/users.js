import { queriesOn } from './queries.js'

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS users (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    disabled INTEGER NOT NULL DEFAULT 0,
    synced TEXT
  );
  CREATE TABLE IF NOT EXISTS accounts (
    provider TEXT NOT NULL,
    account_id TEXT NOT NULL,
    label TEXT NOT NULL,
    user_id INTEGER NOT NULL REFERENCES users,
    PRIMARY KEY (provider, account_id)
  )`

/** The app's own users, each with any number of accounts. An equal e-mail address links nothing. */
export function usersTable(database) {
  database.exec(SCHEMA)
  const { get, all, run } = queriesOn(database)

  function ownerOf({ provider, profile }) {
    const sql = 'SELECT user_id FROM accounts WHERE provider = ? AND account_id = ?'
    return get(sql, provider, profile.id)?.user_id
  }

  /** Gives the account's owner, who is this user unless it had one already. */
  function link(id, account) {
    const { provider, profile } = account
    const label = profile.username ?? profile.email ?? profile.id
    run('INSERT OR IGNORE INTO accounts VALUES (?, ?, ?, ?)', provider, profile.id, label, id)
    return ownerOf(account)
  }

  function create(account) {
    const { name, id } = account.profile
    return link(get('INSERT INTO users (name) VALUES (?) RETURNING id', name ?? id).id, account)
  }

  /** One statement, so that two requests at once cannot remove a user's last two accounts. */
  function unlinkUnlessLast(id, provider, account_id) {
    const sql = `DELETE FROM accounts WHERE user_id = ? AND provider = ? AND account_id = ?
      AND (SELECT count(*) FROM accounts WHERE user_id = ?) > 1`
    return run(sql, id, provider, account_id, id).changes === 1
  }

  return {
    ownerOf,
    link,
    create,
    unlinkUnlessLast,
    active: id => get('SELECT id, name FROM users WHERE id = ? AND NOT disabled', id),
    all: () => all('SELECT * FROM users ORDER BY id'),
    accountsOf: id => all('SELECT * FROM accounts WHERE user_id = ? ORDER BY rowid', id),
    setDisabled: (id, disabled) =>
      run('UPDATE users SET disabled = ? WHERE id = ?', Number(disabled), id),
    setSynced: (id, text) => run('UPDATE users SET synced = ? WHERE id = ?', text, id)
  }
}
