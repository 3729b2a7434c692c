import Fastify from 'fastify'

/* A new process with GitHub sign-in. It prints what it has used when ready, and after one login. */

const [name, provider, code] = process.argv.slice(2)
const credentials = { key: 'bench', secret: 'a-secret-of-at-least-thirty-two-bytes' }

const apps = {
  async ours(app) {
    const github = { ...credentials, token_url: `${provider}/main/token` }
    await app.register(import('../dist/bundle/index.js'), { routes: true, providers: { github } })
    app.get('/login', (_request, reply) => reply.oauth2.getToken('github'))
  },
  async '@fastify/oauth2'(app) {
    const { default: oauth2 } = await import('@fastify/oauth2')
    await app.register(oauth2, {
      name: 'github',
      scope: ['read:user'],
      credentials: {
        client: { id: credentials.key, secret: credentials.secret },
        auth: { ...oauth2.GITHUB_CONFIGURATION, tokenHost: provider, tokenPath: '/main/token' }
      },
      pkce: 'S256',
      startRedirectPath: '/login',
      callbackUri: 'http://localhost/callback'
    })
    app.get('/callback', async (request, reply) => {
      const { token } = await app.github.getAccessTokenFromAuthorizationCodeFlow(request, reply)
      return token
    })
  }
}

/** The browser's requests are injected, and its visit to GitHub is left out. */
async function logIn(app) {
  const started = await app.inject('/login')
  const { redirect_uri, state } = Object.fromEntries(new URL(started.headers.location).searchParams)
  const cookies = Object.fromEntries(started.cookies.map(({ name, value }) => [name, value]))
  const finished = await app.inject({
    url: new URL(redirect_uri).pathname,
    query: { code, state },
    cookies
  })
  if (finished.json().access_token === undefined) throw new Error(`${name}: ${finished.body}`)
}

function milliseconds() {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

const app = Fastify()
await apps[name](app)
await app.ready()
const ready = milliseconds()
await logIn(app)
console.log(JSON.stringify({ ready, login: milliseconds() }))
process.exit()
