import type { Duration, GherkinDocument, PickleStep, TestStepResult } from '@cucumber/messages'
import { stepNodeOf } from '../../messages/lineage.js'
import { Status } from '../../messages/status.js'
import { millisecondsOf, timeOf } from '../../messages/time.js'
import { onRunFinished } from '../../report/formatter.js'
import type { RunLog } from '../../report/run-log.js'
import type { LegacyFormat } from './format.js'

interface UsageMatch {
  line: number
  text: string
  uri: string
  duration?: Duration
}

export interface Usage {
  matches: UsageMatch[]
  code?: string
  line: number
  pattern: string
  patternType: string
  uri: string
  meanDuration?: Duration
}

const SHOWN_MATCHES = 5

export function usageMatch(
  document: GherkinDocument,
  step: PickleStep,
  { status, duration }: TestStepResult,
): UsageMatch {
  return {
    line: stepNodeOf(document, step).location.line,
    text: step.text,
    uri: document.uri ?? '',
    duration: status === Status.SKIPPED ? undefined : duration,
  }
}

/** Slowest first, with those that did not run last. */
export function rankedUsage(usages: Usage[]): Usage[] {
  const ms = (duration: Duration | undefined): number => (duration ? millisecondsOf(duration) : -1)
  for (const entry of usages) {
    entry.matches.sort((a, b) => ms(b.duration) - ms(a.duration) || (a.text < b.text ? -1 : 1))
    const timed = entry.matches.filter(({ duration }) => duration)
    if (timed.length > 0)
      entry.meanDuration = timeOf(timed.reduce((sum, { duration }) => sum + ms(duration), 0) / timed.length)
  }
  return usages.sort((a, b) => ms(b.meanDuration) - ms(a.meanDuration))
}

function usageOf(log: RunLog, codeOf?: (id: string) => unknown): Usage[] {
  const byId = new Map<string, Usage>()
  for (const [
    id,
    {
      pattern,
      sourceReference: { uri = '', location },
    },
  ] of log.definitions) {
    const isRegExp = pattern.type === 'REGULAR_EXPRESSION'
    const source = isRegExp ? pattern.source.replace(/^\/(.*)\/[a-z]+$/, '$1') : pattern.source
    byId.set(id, {
      matches: [],
      code: codeOf?.(id)?.toString(),
      line: location?.line ?? 0,
      pattern: source,
      patternType: isRegExp ? 'RegularExpression' : 'CucumberExpression',
      uri,
    })
  }
  for (const { attempt: last, document } of log.cases) {
    for (let attempt = last; attempt; attempt = attempt.previous) {
      for (const { step, testStep, result } of log.stepsOf(attempt)) {
        if (step) byId.get(String(testStep.stepDefinitionIds))?.matches.push(usageMatch(document, step, result))
      }
    }
  }
  return rankedUsage([...byId.values()])
}

export const usageJson =
  (codeOf: (id: string) => unknown): LegacyFormat =>
  (context) =>
    onRunFinished(context, () => context.write(JSON.stringify(usageOf(context.log, codeOf), null, 2)))

export const usage: LegacyFormat = (context) =>
  onRunFinished(context, () => {
    const time = (duration: Duration | undefined): string =>
      duration ? `${millisecondsOf(duration).toFixed(2)}ms` : '-'
    const rows = usageOf(context.log).flatMap(({ pattern, patternType, matches, meanDuration, uri, line }) => [
      [
        patternType === 'RegularExpression' ? `/${pattern}/` : pattern,
        matches.length ? time(meanDuration) : 'UNUSED',
        `${uri}:${line}`,
      ],
      ...matches
        .slice(0, SHOWN_MATCHES)
        .map((match) => [`  ${match.text}`, time(match.duration), `${match.uri}:${match.line}`]),
      ...(matches.length > SHOWN_MATCHES ? [[`  ${matches.length - SHOWN_MATCHES} more`, '', '']] : []),
    ])
    if (rows.length === 0) return context.write('No step definitions\n')
    rows.unshift(['Pattern / Text', 'Duration', 'Location'])
    const [first = 0, second = 0] = [0, 1].map((at) =>
      rows.reduce((widest, row) => Math.max(widest, row[at]?.length ?? 0), 0),
    )
    context.write(
      rows
        .map(
          ([text = '', duration = '', place]) =>
            `${`${text.padEnd(first)}  ${duration.padStart(second)}  ${place}`.trimEnd()}\n`,
        )
        .join(''),
    )
  })
