import { folded, valueDiff } from './value-diff.js'
import { firstLine } from './wording.js'

interface Comparison {
  actual?: unknown
  expected?: unknown
}

/** The fields by which node:assert, chai, Jest, Vitest and custom matchers describe a failed check. */
interface AssertionFields extends Comparison {
  code?: unknown
  operator?: unknown
  showDiff?: unknown
  generatedMessage?: unknown
  matcherResult?: Comparison & { name?: string }
}

const NODE_EQUALITIES = ['strictEqual', 'deepStrictEqual', 'deepEqual', 'equal', '==']
const JEST_EQUALITIES = ['toBe', 'toEqual', 'toStrictEqual']
const HOLDS_A_DIFF = /^\s*(- Expected|\+ actual|- expected|Expected\b.*:|Received\b.*:)/m

/** An error's message with exactly one diff in it, when the error compares two values. */
export function withOneDiff(error: object, message: string): string {
  const fields = error as AssertionFields
  const replacing = (headline: string, { expected, actual }: Comparison): string => {
    const diff = valueDiff(expected, actual)
    return diff ? `${headline}\n${diff}` : message
  }

  if (fields.code === 'ERR_ASSERTION') {
    const isTruthCheck = fields.operator === '==' && fields.expected === true
    if (isTruthCheck || !NODE_EQUALITIES.includes(String(fields.operator))) return message
    if (fields.generatedMessage) return replacing(firstLine(message).replace(/:$/, ''), fields)
    return replacing(message.replace(/\n+(\+ actual - expected[\s\S]*|.* !== .*\n?)$/, ''), fields)
  }

  const { matcherResult } = fields
  if (matcherResult && JEST_EQUALITIES.includes(matcherResult.name ?? '')) {
    return replacing(message.replace(/\n\n(- Expected|Expected:)[\s\S]*$/, ''), matcherResult)
  }
  if (HOLDS_A_DIFF.test(message)) return /^- Expected/m.test(message) ? folded(message.split('\n')).join('\n') : message

  const compared = matcherResult ?? fields
  const compares = 'actual' in compared && 'expected' in compared && fields.showDiff !== false
  return compares ? replacing(message, compared) : message
}
