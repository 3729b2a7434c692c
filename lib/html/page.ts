import { hash } from 'node:crypto'
import { parseUrl } from '../util/url.js'
import { Html, html } from './template.js'
import { DEFAULT_THEME, type Theme } from './theme.js'

const SUBMIT = 'HTMLFormElement.prototype.submit.call(document.forms[0])'
/** A callback's address holds a code. Pages repeat this, as a proxy may change the header. */
const REFERRER_POLICY = 'strict-origin'

interface Policy {
  /** The images that the page shows, beside the theme's logo. */
  images?: Array<string | undefined>
  /** The sources of `frame-ancestors`. */
  ancestors?: string
}

/** Headers that let a page use its own style, script and images, and nothing else. */
export function pageHeaders(
  theme: Theme,
  { images = [], ancestors = "'none'" }: Policy = {}
): Record<string, string> {
  const imageUrls = [theme.logo, ...images].filter(url => url !== undefined)
  const imageSources = [...new Set(imageUrls.map(imageSource))]
  const directives = [
    "default-src 'none'",
    `style-src ${hashSource(theme.style)}`,
    `script-src ${hashSource(SUBMIT)}`,
    ...(imageSources.length > 0 ? [`img-src ${imageSources.join(' ')}`] : []),
    "base-uri 'none'",
    `frame-ancestors ${ancestors}`
  ]
  return {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': directives.join('; '),
    'cache-control': 'no-store',
    'referrer-policy': REFERRER_POLICY,
    'x-content-type-options': 'nosniff'
  }
}

/** For a page with the default theme and no image. */
export const PAGE_HEADERS = pageHeaders(DEFAULT_THEME)

function hashSource(text: string): string {
  return `'sha256-${hash('sha256', text, 'base64')}'`
}

function imageSource(url: string): string {
  if (url.startsWith('data:')) return 'data:'
  return parseUrl(url)?.origin ?? "'self'"
}

/** A whole page, to be sent with the headers of the same theme. Turbo must not merge it into the app's. */
export function page(heading: string, content: Html, theme = DEFAULT_THEME, head?: Html): string {
  const title = theme.title === undefined ? heading : `${heading} · ${theme.title}`
  return html`<!doctype html>
<html lang="${theme.lang}"${theme.dir && html` dir="${theme.dir}"`}>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<meta name="referrer" content="${REFERRER_POLICY}">
<meta name="turbo-visit-control" content="reload">
<title>${title}</title>${head}
<style>${new Html(theme.style)}</style>
</head>
<body>
<main>${masthead(theme)}
<h1>${heading}</h1>
${content}
</main>
</body>
</html>
`.text
}

function masthead({ title, logo }: Theme): Html | undefined {
  if (title === undefined && logo === undefined) return undefined
  return html`<header>${logo !== undefined && html`<img src="${logo}" alt="">`}${title}</header>`
}

export function hiddenFields(fields: Iterable<[string, string]>): Html[] {
  return [...fields].map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`
  )
}

/**
 * A page that posts `fields` by itself, or by its button where scripts are off.
 * With no `action`, it posts to its own address.
 */
export function postingPage(
  fields: Iterable<[string, string]>,
  action?: string,
  theme = DEFAULT_THEME
): string {
  const form = html`<form method="post"${action !== undefined && html` action="${action}"`}>
${hiddenFields(fields)}
<button class="button primary">${theme.texts.continue}</button>
</form>
<script>${new Html(SUBMIT)}</script>`
  return page(theme.texts.signing_in_title, form, theme)
}

/** A page that goes to `url` by itself, with no script, or by its link. */
export function onwardPage(url: string, theme = DEFAULT_THEME): string {
  const { texts } = theme
  const link = html`<a class="button primary" href="${url}" rel="nofollow">${texts.continue}</a>`
  return page(texts.onward_title, link, theme, refreshTo(url))
}

export function refreshTo(url: string): Html {
  return html`<meta http-equiv="refresh" content="0; url=${url}">`
}
