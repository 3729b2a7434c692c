/*
 * What a right answer looks like. A wrong one stops the run, so that a quick refusal is never
 * measured as a quick success.
 */

export const OK = { ok: true }
const OK_TEXT = JSON.stringify(OK)

/** A request that needs another body names it as `answer`. */
export const isOk = ({ status, text }, { answer = OK_TEXT }) => status === 200 && text === answer

const setsCookie = ({ headers }) => headers['set-cookie'] !== undefined

export function isLoginStart(response) {
  const [path, query] = response.headers.location?.split('?') ?? []
  const params = new URLSearchParams(query)
  return (
    response.status === 302 &&
    path.endsWith('/authorize') &&
    params.has('state') &&
    params.has('code_challenge') &&
    setsCookie(response)
  )
}

export const isSignIn = response =>
  response.status === 302 &&
  new URL(response.headers.location, 'http://app').pathname === '/' &&
  setsCookie(response)
