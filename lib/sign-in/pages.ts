import type { FastifyReply } from 'fastify'
import type { ErrorCode } from '../../types/index.js'
import type { PageTexts } from '../../types/pages.js'
import { icon, type Brand } from '../html/icon.js'
import { page } from '../html/page.js'
import { html, type Html } from '../html/template.js'
import { naming } from '../html/texts.js'
import type { Provider } from '../registry/provider.js'
import { hasLabel, OAuth2Error } from '../util/errors.js'
import { inProduction } from '../util/production.js'
import { isForVisitor, statusOf } from '../web/public-error.js'
import { asPage, themeOf } from '../web/theme.js'

/** With more buttons than this, a wide screen shows two columns. */
const ONE_COLUMN = 6

/** The texts `<topic>_title` and `<topic>_text` explain an error. */
const TOPICS = {
  OAUTH2_STATE: 'expired',
  OAUTH2_DENIED: 'denied',
  OAUTH2_UNAVAILABLE: 'unavailable',
  OAUTH2_UNKNOWN_PROVIDER: 'unknown_provider',
  OAUTH2_LOGIN_REQUIRED: 'login_required',
  OAUTH2_FORBIDDEN: 'forbidden'
} as const satisfies Partial<Record<ErrorCode, string>>

type Topic = (typeof TOPICS)[keyof typeof TOPICS] | 'no_access' | 'taken' | 'error'

interface Words {
  heading: string
  advice: string
}

interface ErrorLinks {
  again?: string
  back?: string
  sign_in?: string
  home: string
}

export function brandOf({ settings, config }: Provider): Brand {
  // In `settings`, an unchecked placeholder of an app's preset could have one of these names.
  const { icon, color } = { ...config.preset, ...config.own }
  return { title: settings.title, icon, color, preset: config.preset_name }
}

export function sendSignInPage(
  reply: FastifyReply,
  choices: Array<{ provider: Provider; href: string }>
): FastifyReply {
  const { texts } = themeOf(reply)
  if (choices.length === 0) {
    return sendPage(reply, texts.sign_in_title, html`<p>${texts.no_providers_text}</p>`)
  }
  const buttons = choices.map(({ provider, href }) => {
    const brand = brandOf(provider)
    const label = naming(texts.connect, brand.title)
    return html`<li><a class="button" href="${href}" rel="nofollow">${icon(brand)}${label}</a></li>`
  })
  const content = html`<p>${texts.sign_in_text}</p>
<ul${choices.length > ONE_COLUMN && html` class="many"`}>
${buttons}
</ul>`
  const images = choices.map(({ provider }) => brandOf(provider).icon)
  return sendPage(reply, texts.sign_in_title, content, images)
}

export function sendConfirmPage(
  reply: FastifyReply,
  title: string,
  links: { confirm: string; home: string }
): FastifyReply {
  const { texts } = themeOf(reply)
  const content = html`<p>${naming(texts.confirm_text, title)}</p>
${mainLink(links.confirm, naming(texts.confirm, title))}
<a class="button" href="${links.home}">${texts.cancel}</a>`
  return sendPage(reply, naming(texts.confirm_title, title), content)
}

/** Its form posts to the page's own address. */
export function sendSignOutPage(reply: FastifyReply, { home }: { home: string }): FastifyReply {
  const { texts } = themeOf(reply)
  const content = html`<form method="post">
<button class="button primary">${texts.sign_out}</button>
</form>
<a class="button" href="${home}">${texts.stay_signed_in}</a>`
  return sendPage(reply, texts.sign_out_title, content)
}

export function sendErrorPage(reply: FastifyReply, error: Error, links: ErrorLinks): FastifyReply {
  const { texts } = themeOf(reply)
  return sendFailure(reply, error, wordsFor(texts, topicOf(error)), links)
}

/** For a navigation that a guard refuses. */
export function sendRefusalPage(
  reply: FastifyReply,
  error: OAuth2Error,
  links: ErrorLinks
): FastifyReply {
  const { texts } = themeOf(reply)
  // A refusal for the request's origin names no provider, and is not about the account.
  const lacksAccess = statusOf(error) === 403 && error.provider !== undefined
  const words = wordsFor(texts, lacksAccess ? 'no_access' : topicOf(error))
  // This user is signed in, and is asked to do so again.
  if (error.error === 'insufficient_user_authentication') words.heading = texts.sign_in_title
  return sendFailure(reply, error, words, links)
}

function topicOf(error: Error): Topic {
  if (hasLabel(error, 'account-taken')) return 'taken'
  const topics: Partial<Record<ErrorCode, Topic>> = TOPICS
  return error instanceof OAuth2Error ? (topics[error.code] ?? 'error') : 'error'
}

function wordsFor(texts: Required<PageTexts>, topic: Topic): Words {
  return { heading: texts[`${topic}_title`], advice: texts[`${topic}_text`] }
}

function sendFailure(
  reply: FastifyReply,
  error: Error,
  { heading, advice }: Words,
  links: ErrorLinks
): FastifyReply {
  const { texts } = themeOf(reply)
  const content = html`<p>${isForVisitor(error) ? error.message : advice}</p>
${links.again !== undefined && mainLink(links.again, texts.try_again)}
${links.back !== undefined && mainLink(links.back, texts.back)}${links.sign_in !== undefined && mainLink(links.sign_in, texts.sign_in_title)}
<a class="button" href="${links.home}">${texts.home}</a>
${error instanceof OAuth2Error && detailOf(error)}`
  return sendPage(reply.code(statusOf(error)), heading, content)
}

/** Our messages may name inner URLs and files, so production shows only the code. */
function detailOf({ code, message }: OAuth2Error): Html {
  const detail = inProduction() ? code : `${message} (${code})`
  return html`<p class="detail" lang="en" dir="ltr">${detail}</p>`
}

function mainLink(href: string, label: string): Html {
  return html`<a class="button primary" href="${href}" rel="nofollow">${label}</a>`
}

function sendPage(
  reply: FastifyReply,
  heading: string,
  content: Html,
  images?: Array<string | undefined>
): FastifyReply {
  return asPage(reply, images).send(page(heading, content, themeOf(reply)))
}
