export function parseUrl(text: string, base?: string | URL): URL | undefined {
  try {
    return new URL(text, base)
  } catch {
    return undefined
  }
}

export function isLoopback(hostname: string): boolean {
  return (
    hostname === 'localhost' ||
    hostname === '[::1]' ||
    hostname.endsWith('.localhost') ||
    /^127(?:\.\d{1,3}){3}$/.test(hostname)
  )
}

export function isHttp(url: URL | undefined): url is URL {
  return url?.protocol === 'https:' || url?.protocol === 'http:'
}

/** Whether credentials may travel to this URL. */
export function isProtected(url: URL, allow_http = false): boolean {
  return (
    url.protocol === 'https:' ||
    (url.protocol === 'http:' && (allow_http || isLoopback(url.hostname)))
  )
}

/** A host name or address with an optional port, and nothing else. */
export function isHost(text: string): boolean {
  return /^(?:[\w.-]+|\[[\da-fA-F:.]+\])(?::\d{1,5})?$/.test(text) && URL.canParse(`http://${text}`)
}

/** Puts a path under `base`, keeping the base's own path. A full URL is left byte for byte. */
export function underBase(base: string | undefined, target: string): string {
  return base !== undefined && target.startsWith('/') ? base + target : target
}

export function withoutQuery(url: string): string {
  const end = url.indexOf('?')
  return end === -1 ? url : url.slice(0, end)
}

export function isRedirect(status: number): boolean {
  return [301, 302, 303, 307, 308].includes(status)
}

/** Replaces the host and the port. */
export function withHost(url: string, host: string | undefined): string {
  return host === undefined ? url : url.replace(/^(https?:\/\/)[^/?#]*/i, `$1${host}`)
}

/** The path prefix of a base URL. */
export function pathOf(base: string | undefined): string {
  return base?.replace(/^https?:\/\/[^/]*/, '') ?? ''
}

/** The parameters in an address, which may be a path. */
export function queryIn(address: string | undefined): URLSearchParams {
  return new URLSearchParams(address?.split(/[?#]/)[1])
}
