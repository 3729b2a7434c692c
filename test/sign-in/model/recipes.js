import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { compileFunction } from 'node:vm'
import { codeBlocks } from '../../../scripts/markdown.js'
import { accountOf, wireOf } from './providers.js'

/* The app's side: its `resolve_user`, and a view of its table as `[account, user id]` pairs. */

/** The code of the guide's app from `first` up to `next`. */
function fromGuide(first, next) {
  const page = readFileSync('docs/guides/linking.md', 'utf8')
  const { code } = codeBlocks(page).find(({ language }) => language === 'js')
  const start = code.indexOf(first)
  const end = code.indexOf(next, start)
  assert.ok(start >= 0 && end >= 0, `The guide has no "${first}" before "${next}".`)
  return code.slice(start, end)
}

const run = (code, names) => compileFunction(code, Object.keys(names))(...Object.values(names))

/** The guide's `resolve_user`, and its routes that link and unlink. */
export function guideRecipe() {
  const accounts = []
  const method = fromGuide('async resolve_user', '\n})')
  return {
    goesByIntent: true,
    ...run(`return { ${method} }`, { accounts, randomBytes }),
    addRoutes: app => run(fromGuide('const { requireLogin', 'await app.listen'), { app, accounts }),
    rows: () => accounts.map(({ provider, id, user }) => [accountOf(provider, id), user.id]),
    clear: () => accounts.splice(0),
    forget(account) {
      const { provider, id } = wireOf(account)
      const index = accounts.findIndex(each => each.provider === provider && each.id === id)
      accounts.splice(index, 1)
    }
  }
}

/** The `resolve_user` that release 1.1's guide gave, which goes by `current` alone. */
export function releaseRecipe() {
  const users = new Map()
  return {
    goesByIntent: false,
    async resolve_user({ provider, profile }, { current, revalidating }) {
      const account = `${provider} ${profile.id}`
      if (!users.has(account) && !revalidating) {
        users.set(account, current ?? { id: users.size + 1, name: profile.name })
      }
      return users.get(account)
    },
    rows: () => [...users].map(([key, user]) => [accountOf(...key.split(' ')), user.id]),
    clear: () => users.clear()
  }
}
