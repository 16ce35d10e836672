import { selectorOf } from '../../messages/lineage.js'
import { Status } from '../../messages/status.js'
import { COULD_NOT_RUN, onRunFinished } from '../../report/formatter.js'
import type { LegacyFormat } from './format.js'

/** The scenarios that did not pass, as paths for `bdd @rerun.txt`. */
export const rerun: LegacyFormat = (context) => {
  const { log, write, options } = context
  onRunFinished(context, ({ success, exception }) => {
    // An empty rerun file passes, so a run that failed must never leave one.
    if (exception?.type === COULD_NOT_RUN) return
    const unpassed = log.finished().filter(({ status }) => status !== Status.PASSED)
    const blamesAll = !success && unpassed.every(({ status }) => status === Status.SKIPPED)
    const linesByUri = new Map<string, Set<string>>()
    for (const scenario of blamesAll ? log.cases : unpassed.map(({ of }) => of)) {
      const { uri } = scenario.pickle
      linesByUri.set(uri, (linesByUri.get(uri) ?? new Set<string>()).add(selectorOf(scenario).slice(uri.length)))
    }
    const paths = [...linesByUri].map(([uri, lines]) => uri + [...lines].join(''))
    const { separator = '\n' } = (options.rerun ?? {}) as { separator?: string }
    write((blamesAll && paths.length === 0 ? log.documents.map(({ uri }) => uri) : paths).join(separator))
  })
}
