import { shortened } from '../diagnostics/wording.js'
import { selectorOf } from '../messages/lineage.js'
import { failsTheRun, Status } from '../messages/status.js'
import { outputOf, problemsOf, runProblems, scenarioPlace, scenarioTitle } from './describe.js'
import type { BuiltIn } from './formatter.js'
import type { AttemptLog } from './run-log.js'

/** One line in which `#` cannot start a directive, and a closing `{` cannot open a subtest. */
const description = (text: string): string =>
  text
    .replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')
    .trim()
    .replace(/[\\#]/g, '\\$&')
    .replace(/\{$/, '{.')

/** JSON's strings are YAML's too, once the characters that YAML forbids are escaped. */
function diagnostics(fields: Record<string, string | undefined>): string {
  const quoted = (value: string): string =>
    JSON.stringify(shortened(value, 100_000)).replace(
      /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
  return `  ---\n${Object.entries(fields)
    .flatMap(([key, value]) => (value ? [`  ${key}: ${quoted(value)}\n`] : []))
    .join('')}  ...\n`
}

export const tap: BuiltIn = ({ on, write, log, settings }) => {
  let written = 0
  let next = 0
  const point = (attempt: AttemptLog): void => {
    const { status, of } = attempt
    const line = `ok ${++written} - ${description(scenarioTitle(of))}`
    if (!failsTheRun(status, settings)) {
      const reason = status === Status.PASSED ? '' : description(log.culpritOf(attempt)?.result.message ?? '')
      write(status === Status.PASSED ? `${line}\n` : `${line} # SKIP ${reason || status.toLowerCase()}\n`)
      return
    }
    const rerun = settings.rerunCommand(selectorOf(of))
    const fields = {
      status: status.toLowerCase(),
      message: problemsOf(log, attempt),
      at: scenarioPlace(of),
      output: outputOf(attempt),
      rerun,
    }
    write(`not ${line}\n${diagnostics(fields)}`)
  }

  write('TAP version 14\n')
  on('message', ({ testCaseFinished, testRunFinished }) => {
    if (!testCaseFinished && !testRunFinished) return
    // In the order of the plan, however the workers finish.
    for (; next < log.cases.length; next++) {
      const attempt = log.cases[next]?.attempt
      if (attempt?.isFinal) point(attempt)
      else if (!testRunFinished) break
    }
    if (!testRunFinished) return
    for (const { title, text, uri, line } of runProblems(log, testRunFinished, settings)) {
      write(
        `not ok ${++written} - ${description(title)}\n${diagnostics({ message: text, at: uri && `${uri}:${line}` })}`,
      )
    }
    write(`1..${written}\n`)
  })
}
