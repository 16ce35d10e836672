import type { StepDefinition } from '@cucumber/messages'
import { counted, indent, nearest, printable, shortened } from '../../diagnostics/wording.js'
import { Status } from '../../messages/status.js'
import { definitionLine } from '../describe.js'
import { type AttemptLog, placeOfReference, type StepLog } from '../run-log.js'
import type { View } from './steps.js'
import { MARKS } from './style.js'

const BLANK = '§'
const MOST_PLACES = 10
// Comparing with every definition is slow, and past this many a typo is not the cause.
const MOST_HINTS = 200

/** A step and a pattern with their arguments blanked, so that only the words are compared. */
const wordsOfStep = (text: string): string => text.replace(/"[^"]*"|(?<!\w)'[^']*'|-?\d+(?:\.\d+)?/g, BLANK)

function wordsOfPattern({ pattern: { type, source } }: StepDefinition, text: string): string {
  const closest = (choices: string): string =>
    choices.split(/[/|]/).find((choice) => text.includes(choice)) ?? choices.split(/[/|]/)[0] ?? ''
  if (type === 'CUCUMBER_EXPRESSION') {
    const plain = source
      .replace(/(?<!\\)\{[^}]*\}/g, BLANK)
      .replace(/(\w*)\(([^)]*)\)/g, (_, stem, end) => (text.includes(stem + end) ? stem + end : stem))
    return wordsOfStep(plain.replace(/\S+(?<!\\)\/\S+/g, closest).replaceAll('\\', ''))
  }
  const bare = source.replace(/^\/(.*)\/[a-z]+$/, '$1').replace(/^\^|\$$/g, '')
  return wordsOfStep(
    bare
      .replace(/\(\?:([^()]*)\)/g, (_, choices) => closest(choices))
      .replace(/"?\((?:[^()]|\([^()]*\))*\)"?/g, BLANK)
      .replace(/[\\?]/g, ''),
  )
}

function nearestDefinition(text: string, definitions: StepDefinition[]): StepDefinition | undefined {
  const byWords = new Map(definitions.map((definition) => [wordsOfPattern(definition, text), definition]))
  const words = wordsOfStep(text.slice(0, 500))
  return byWords.get(nearest(words, byWords.keys(), 0.25) ?? '')
}

/** The undefined, ambiguous and pending steps: each once, with its places. */
export function unmatchedSections(attempts: readonly AttemptLog[], { log, style, settings }: View): string[] {
  const snippetOf = ({ step }: StepLog): string | undefined => log.snippets.get(step?.id ?? '')?.[0]?.code
  const section = (
    status: Status,
    heading: string,
    keyOf: (step: StepLog) => string,
    detail: (step: StepLog, at: number) => string[],
  ): string[] => {
    const groups = new Map<string, { first: StepLog; places: Set<string> }>()
    for (const attempt of attempts) {
      for (const [at, result] of attempt.results.entries()) {
        if (result.status !== status) continue
        const step = log.stepAt(attempt, at)
        if (!groups.get(keyOf(step))?.places.add(step.place))
          groups.set(keyOf(step), { first: step, places: new Set([step.place]) })
      }
    }
    if (groups.size === 0) return []
    const entries = [...groups.values()].map(({ first, places }, at) => {
      const title = style.status(status)(`${MARKS[status]} ${printable(shortened(first.title, 500))}`)
      const [place, ...others] = [...places].slice(0, MOST_PLACES)
      const more = places.size > MOST_PLACES ? [`and ${counted(places.size - MOST_PLACES, 'more place')}`] : []
      const below =
        settings.errorDetail === 'brief'
          ? []
          : [...[...others, ...more].map(style.dim), ...detail(first, at).map(printable)]
      return [`${title}   ${style.dim(place)}`, ...below.map((line) => indent(line, 2))].join('\n')
    })
    return [style.bold(heading), ...entries]
  }

  const definitions = [...log.definitions.values()]
  const undefinedSteps = section(
    Status.UNDEFINED,
    'Undefined steps:',
    (step) => `${snippetOf(step)?.replace(/^(Given|When|Then)/, '') ?? step.title} ${step.result.message}`,
    (step, at) => {
      const close =
        step.result.message || at >= MOST_HINTS ? undefined : nearestDefinition(step.step?.text ?? '', definitions)
      const hint = step.result.message ?? (close && `Did you mean: ${definitionLine(close)}`)
      return [...(hint ? [hint] : []), ...(snippetOf(step) ? ['', snippetOf(step) ?? ''] : [])]
    },
  )
  const ambiguous = section(
    Status.AMBIGUOUS,
    'Ambiguous steps:',
    (step) => String(step.testStep.stepDefinitionIds),
    (step) => [
      'It matches each of these. Make them differ, or remove one:',
      ...step.definitions.map((definition) => `  ${definitionLine(definition)}`),
    ],
  )
  const pending = section(
    Status.PENDING,
    'Pending steps:',
    (step) => `${step.testStep.stepDefinitionIds ?? step.place} ${step.result.message}`,
    (step) => [
      ...(step.result.message ? [step.result.message] : []),
      ...step.definitions.map((definition) => `Defined at ${placeOfReference(definition.sourceReference)}`),
    ],
  )
  return [...undefinedSteps, ...ambiguous, ...pending]
}
