import type { TestRunFinished } from '@cucumber/messages'
import { counted, indent, printable } from '../../diagnostics/wording.js'
import { Status } from '../../messages/status.js'
import { millisecondsOf } from '../../messages/time.js'
import { definitionLine, runProblems } from '../describe.js'
import { type BuiltIn, type BuiltInContext, COULD_NOT_RUN, onRunFinished } from '../formatter.js'
import type { AttemptLog } from '../run-log.js'
import { errorLines, failureHeading, failureSections } from './failures.js'
import type { View } from './steps.js'
import { duration, type Style, styleFor } from './style.js'
import { unmatchedSections } from './unmatched.js'

const ORDER = [Status.FAILED, Status.AMBIGUOUS, Status.UNDEFINED, Status.PENDING, Status.SKIPPED, Status.PASSED]

export type Counts = Partial<Record<Status, number>>

export const viewOf = (context: BuiltInContext): View => ({ ...context, style: styleFor(context) })

export function describeCounts(counts: Counts, style: Style): string {
  return ORDER.flatMap((status) =>
    counts[status] ? [style.status(status)(`${counts[status]} ${status.toLowerCase()}`)] : [],
  ).join(', ')
}

export function countLine(counts: Counts, noun: string, style: Style): string {
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0)
  return total ? `${counted(total, noun)} (${describeCounts(counts, style)})` : counted(0, noun)
}

function totals(attempts: readonly AttemptLog[], style: Style): string[] {
  const scenarios: Counts = {}
  const steps: Counts = {}
  for (const { status, results, of } of attempts) {
    scenarios[status] = (scenarios[status] ?? 0) + 1
    results.forEach((result, at) => {
      if (of.testCase.testSteps[at]?.pickleStepId !== undefined) steps[result.status] = (steps[result.status] ?? 0) + 1
    })
  }
  return [countLine(scenarios, 'scenario', style), countLine(steps, 'step', style)]
}

function slowest(attempts: readonly AttemptLog[], view: View): [string, string[]][] {
  const { log, style, settings } = view
  if (!settings.slowest) return []
  const top = <T extends { ms: number }>(items: readonly T[]): T[] =>
    items.toSorted((a, b) => b.ms - a.ms).slice(0, settings.slowest)
  const steps = attempts.flatMap((attempt) =>
    attempt.results.map((result, at) => ({ attempt, at, ms: millisecondsOf(result.duration) })),
  )
  const stepLines = top(steps).map(({ attempt, at, ms }) => {
    const { title, place } = log.stepAt(attempt, at)
    return `${duration(ms).padStart(8)}  ${printable(title)}   ${style.dim(place)}`
  })
  return [
    [
      'Slowest scenarios:',
      top(attempts).map((attempt) => `${duration(attempt.ms).padStart(8)}  ${failureHeading(attempt, view)}`),
    ],
    ['Slowest steps:', stepLines],
  ]
}

/** What ends every console report. Failures come last, where the end of a CI log shows them. */
export function summaryOf(view: View, finished: TestRunFinished, failuresShown = false): string {
  const { log, style, settings } = view
  // The command prints why it could not run, on stderr.
  if (finished.exception?.type === COULD_NOT_RUN) return ''
  const attempts = log.finished()
  const troubled = attempts.filter(({ status }) => status !== Status.PASSED && status !== Status.SKIPPED)
  const failures = troubled.filter(({ status }) => status === Status.FAILED)
  const flaky = attempts.filter(({ status, previous }) => previous && status === Status.PASSED)

  const lists: [heading: string, lines: string[]][] = [
    ...slowest(attempts, view),
    [
      'Unused step definitions:',
      settings.dryRun ? log.unusedDefinitions().map((definition) => printable(definitionLine(definition))) : [],
    ],
    [
      'Undefined parameter types (add them with defineParameterType):',
      log.undefinedTypes.map(({ name, expression }) => printable(`{${name}} in "${expression}"`)),
    ],
    ['Flaky scenarios, which passed only on a retry:', flaky.map((attempt) => failureHeading(attempt, view))],
  ]
  const failureTexts = failureSections(failures, view, failuresShown)
  const shownAlready = new Set(
    log.failedHooks.length ? failures.map((attempt) => log.culpritOf(attempt)?.result.message) : [],
  )
  const problems = runProblems(log, finished, settings)
  const problemTexts = problems.map(({ title, text, uri, line }) => {
    const heading = `${style.red(style.bold(uri ? `${title} failed` : `${title}:`))}${uri ? `   ${style.dim(`${uri}:${line}`)}` : ''}`
    return shownAlready.has(text)
      ? heading
      : `${heading}\n\n${indent(errorLines(text, view, uri && `${uri}:${line}`).join('\n'), 3)}`
  })
  const interruption =
    finished.message && !problems.some(({ text }) => text === finished.message)
      ? [style.red(printable(finished.message))]
      : []

  const paragraphs = [
    ...lists.flatMap(([heading, lines]) =>
      lines.length ? [`${style.bold(heading)}\n${indent(lines.join('\n'), 2)}`] : [],
    ),
    ...unmatchedSections(troubled, view),
    ...(failures.length
      ? [style.bold('Failures:'), failureTexts.join(failuresShown || settings.errorDetail === 'brief' ? '\n' : '\n\n')]
      : []),
    // Each worker reports the same failed hook.
    ...new Set(problemTexts),
    ...interruption,
    [...totals(attempts, style), duration(millisecondsOf(finished.timestamp) - log.startedAt)].join('\n'),
  ]
  return `${paragraphs.join('\n\n')}\n`
}

export const summary: BuiltIn = (context) =>
  onRunFinished(context, (finished) => context.write(summaryOf(viewOf(context), finished)))
