import type { FastifyReply } from 'fastify'
import type { RequestContext } from '../web/request-context.js'
import { closeRequest } from '../web/open-routes.js'

/** `stalled`: the handler gave back `reply`, and had not sent it within `timeout`. */
export type Outcome = 'sent' | 'returned' | 'returned false' | 'stalled'

type HandlerName = 'on_login' | 'on_error'

const WARN_AFTER_MS = 1000

/** Runs the app's `on_login` or `on_error`, and tells how it ended. */
export async function runHandler(
  context: RequestContext,
  name: HandlerName,
  handler: () => unknown
): Promise<Outcome> {
  const { request, reply } = context
  closeRequest(request)
  const watch = watchReply(context, name)
  let result: unknown
  try {
    result = await Promise.race([handler(), watch.stalled])
  } finally {
    watch.stop()
  }
  if (watch.isSent()) {
    // `reply.sent` stays false while an async `onSend` hook runs.
    if (!reply.sent) await reply
    return 'sent'
  }
  if (result === watch) return 'stalled'
  return result === false ? 'returned false' : 'returned'
}

export function unsentReply(name: HandlerName): string {
  return (
    `routes.${name} returned or awaited "reply", but has not sent it; ` +
    'return nothing where it only sets a header or a cookie'
  )
}

interface Watch {
  isSent: () => boolean
  /** Resolves to this watch. */
  stalled: Promise<Watch>
  stop: () => void
}

/**
 * A reply is a thenable that settles once it is sent, so a handler that returns an unsent one never
 * ends. It may still be sent from a callback, so only time tells the two apart.
 */
function watchReply({ request, reply, webApp }: RequestContext, name: HandlerName): Watch {
  const send = reply.send.bind(reply)
  const then = reply.then.bind(reply)
  const timers: NodeJS.Timeout[] = []
  let sending = false
  let giveUp: (watch: Watch) => void

  const watch: Watch = {
    isSent: () => sending || reply.sent || reply.raw.headersSent,
    stalled: new Promise(resolve => {
      giveUp = resolve
    }),
    stop() {
      for (const timer of timers) clearTimeout(timer)
      // `send` stays wrapped, since the handler may have wrapped it in turn.
      reply.then = then
    }
  }

  function ifUnsentAfter(ms: number, act: () => void): void {
    const timer = setTimeout(() => {
      if (!watch.isSent()) act()
    }, ms)
    timers.push(timer)
  }

  reply.send = (...payload): FastifyReply => {
    sending = true
    return send(...payload)
  }
  reply.then = (fulfilled, rejected) => {
    ifUnsentAfter(WARN_AFTER_MS, () => request.log.warn(`${unsentReply(name)}.`))
    ifUnsentAfter(webApp.timeout * 1000, () => giveUp(watch))
    then(fulfilled, rejected)
  }
  return watch
}
