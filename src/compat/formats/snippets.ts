import { onRunFinished } from '../../report/formatter.js'
import type { LegacyFormat } from './format.js'

/** A snippet for each undefined step, once each. */
export const snippets: LegacyFormat = (context) =>
  onRunFinished(context, () => {
    const distinct = new Map<string, string>()
    for (const [first] of context.log.snippets.values()) {
      // The keyword does not tell two definitions apart.
      const key = first?.code.replace(/^(Given|When|Then)\(/, '')
      if (key && !distinct.has(key)) distinct.set(key, `${first?.code}\n`)
    }
    context.write([...distinct.values()].join('\n'))
  })
