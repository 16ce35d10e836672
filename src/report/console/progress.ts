import type { Status } from '../../messages/status.js'
import type { BuiltIn } from '../formatter.js'
import { summaryOf, viewOf } from './summary.js'

export const CHARACTERS: Record<Status, string> = {
  PASSED: '.',
  FAILED: 'F',
  SKIPPED: '-',
  PENDING: 'P',
  UNDEFINED: 'U',
  AMBIGUOUS: 'A',
  UNKNOWN: '?',
}

/** A character for each step and hook. */
export const progress: BuiltIn = (context) => {
  const { on, write, log } = context
  const view = viewOf(context)
  on('message', ({ testCaseFinished, testRunFinished }) => {
    if (testCaseFinished)
      write(log.latest?.results.map(({ status }) => view.style.status(status)(CHARACTERS[status])).join('') ?? '')
    if (testRunFinished) write((log.latest ? '\n\n' : '') + summaryOf(view, testRunFinished))
  })
}
