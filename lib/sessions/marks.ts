import type { SessionRecord } from './record.js'
import type { Summary } from './summary.js'

/*
 * Without a session's cookie, its record cannot be rewritten. So `sessions.renew` and `logins_only`
 * append marks to it. Every reader applies them, and the session's next write makes them part of
 * the record.
 */

export interface Marks {
  /** The ids of the logins that have ended. */
  ended?: string[]
  /** A random name for the latest `sessions.renew`. */
  renewal?: string
}

export function joinMarks(earlier: Marks, added: Marks): Marks {
  const ended = [...new Set([...(earlier.ended ?? []), ...(added.ended ?? [])])]
  return { ended, renewal: added.renewal ?? earlier.renewal }
}

export function markedRecord(record: SessionRecord, marks: Marks): SessionRecord {
  return { ...withoutEnded(record, marks), renewal: marks.renewal ?? record.renewal }
}

/**
 * An unlinked account may go to another user, so a session with a user forgets it. One with no user
 * keeps it as an ended login, to tell whether the next person at its provider is the same.
 */
export function withoutEnded<Session extends SessionRecord | Summary>(
  session: Session,
  { ended = [] }: Marks
): Session {
  const logins = session.logins.flatMap(login => {
    if (!ended.includes(login.id)) return [login]
    return session.user === undefined ? [{ ...login, expires_at: 0 }] : []
  })
  return { ...session, logins }
}
