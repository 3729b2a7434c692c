import type { Identity } from '../../types/index.js'
import { Html, html } from '../html/template.js'
import type { RequestContext } from '../web/request-context.js'
import { currentLogin } from './current-login.js'
import type { SignIn } from './sign-in.js'

/* The line of a page that says who is signed in. */

const MAX_NAME = 80
/** These could turn the rest of the line around. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}]/gu

/** A page can do without the line, so a store or a provider that is down does not fail it. */
export async function identityToShow(
  signIn: SignIn,
  context: RequestContext,
  name?: string
): Promise<Identity | undefined> {
  try {
    return (await currentLogin(signIn, context, name))?.identity
  } catch (error) {
    context.request.log.warn({ err: error }, 'A page could not tell who is signed in.')
    return undefined
  }
}

/** Two accounts of one person often have one name, so the address stands beside it. */
export function signedInAs(text: string, { profile }: Identity): Html {
  const names = [profile.name, profile.email ?? profile.username].filter(name => name?.trim())
  const [first = profile.id, second] = new Set(names as string[])
  const who = html`${isolated(first)}${second !== undefined && html` (${isolated(second)})`}`
  const parts = text.split('{name}').map(part => html`${part}`.text)
  return html`<p>${new Html(parts.join(who.text))}</p>`
}

function isolated(name: string): Html {
  const characters = [...name.replace(CONTROLS, '')]
  const shown = characters.slice(0, MAX_NAME).join('')
  return html`<bdi>${shown}${characters.length > MAX_NAME && '…'}</bdi>`
}
