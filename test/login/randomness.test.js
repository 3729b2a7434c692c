import t from '../support/tap.js'
import { loginApp, queryOf, Visitor } from '../support/visitor.js'

const bytesOf = text => Buffer.from(text, 'base64url')

/** The parts of a sealed login: `2<key id><login id><IV, ciphertext and tag>`. */
const partsOf = sealed => ({
  key_id: bytesOf(sealed.slice(1, 9)),
  login_id: bytesOf(sealed.slice(9, 25)),
  iv: bytesOf(sealed.slice(25, 41))
})

const cookieOf = (visitor, prefix) =>
  [...visitor.cookies].find(([name]) => name.startsWith(`oauth2-${prefix}.`))[1]

/** The last bytes of one value, and the first of the next, are where a wrong offset would show. */
function overlap(first, second) {
  const most = Math.min(first.length, second.length)
  const lengths = Array.from({ length: most }, (_, index) => index + 1)
  return lengths.some(length => first.subarray(-length).equals(second.subarray(0, length)))
}

t.test("the browser's key and the public parts of a state share no random bytes", async t => {
  const { app } = await loginApp(t)
  const logins = []
  while (logins.length < 8) {
    const visitor = new Visitor(app)
    const { state } = queryOf(await visitor.start())
    logins.push({ ...partsOf(state), key: bytesOf(cookieOf(visitor, 'key')) })
  }
  const names = Object.keys(logins[0])
  for (const name of names) {
    const values = new Set(logins.map(login => login[name].toString('hex')))
    t.equal(values.size, logins.length, `each ${name} is new`)
    for (const other of names.filter(other => other !== name)) {
      // One byte can agree by chance, but not in every login.
      const isShared = logins.every(login => overlap(login[name], login[other]))
      t.notOk(isShared, `${name} and ${other}`)
    }
  }
})

t.test('a link that is rendered again keeps its key, and so gets a new IV', async t => {
  const { visitor } = await loginApp(t)
  async function render(data) {
    await visitor.start({ state: 'own', data })
    return partsOf(cookieOf(visitor, 'login').split('.')[1])
  }
  const [first, second] = [await render('one'), await render('two')]
  t.same(second.login_id, first.login_id)
  t.notSame(second.iv, first.iv)
})
