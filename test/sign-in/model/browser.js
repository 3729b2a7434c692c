import { NAVIGATION } from '../../support/agent.js'

export const ORIGIN = 'https://app.example'
export const CROSS_SITE = { 'sec-fetch-site': 'cross-site' }

/** The cookies that a browser's tabs share, over `app.inject`. They expire by the test's clock. */
export class Browser {
  #cookies = new Map()

  constructor(site, name) {
    this.site = site
    this.name = name
  }

  /** A script's request. */
  async send(url, { method = 'GET', headers } = {}) {
    const { host, pathname, search } = new URL(url, ORIGIN)
    const cookie = [...this.#cookies.values()]
      .filter(({ until }) => until > Date.now())
      .map(({ name, value }) => `${name}=${value}`)
      .join('; ')
    const response = await this.site.app.inject({
      method,
      url: pathname + search,
      headers: { host, cookie, 'sec-fetch-site': 'same-origin', ...headers }
    })
    for (const { name, value, maxAge = Infinity } of response.cookies) {
      this.#cookies.set(name, { name, value, until: Date.now() + maxAge * 1000 })
    }
    return response
  }

  /** A navigation. It follows no redirect. */
  open(url, { method, headers } = {}) {
    return this.send(url, { method, headers: { ...NAVIGATION, ...headers } })
  }

  /** Runs `work(reply.oauth2)` as the handler of a POST. */
  call(work, headers) {
    this.site.work = work
    return this.send('/call', { method: 'POST', headers })
  }
}

/** The addresses of a page's links. */
export function linksOf({ body }) {
  const hrefs = [...body.matchAll(/<a [^>]*href="([^"]*)"/g)]
  return hrefs.map(([, href]) => new URL(href.replaceAll('&amp;', '&'), ORIGIN))
}
