import util from 'node:util'
import { diffArrays } from 'diff'
import { shortened } from './wording.js'

export const DIFF_HEADING = '- expected  + actual'
const CONTEXT = 3
const MOST_LINES = 200

/** A line diff of two values, with the unchanged stretches folded. Nothing when they print alike. */
export function valueDiff(expected: unknown, actual: unknown): string | undefined {
  const asText = typeof expected === 'string' && typeof actual === 'string' && `${expected}${actual}`.includes('\n')
  const linesOf = (value: unknown): string[] => (asText ? textLines(value as string) : valueLines(value))
  const before = linesOf(withMatchersResolved(expected, actual, 0))
  const after = linesOf(actual)

  const changes = diffArrays(before, after, { maxEditLength: 2000 }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ]
  if (!changes.some((change) => change.added || change.removed)) return undefined
  const lines = changes.flatMap(({ value, added, removed }) =>
    value.map((line) => `${added ? '+' : removed ? '-' : ' '} ${shortened(line, 500)}`),
  )
  return [DIFF_HEADING, ...folded(lines)].join('\n')
}

/** Marks the white space that would make two different lines look alike. */
function textLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replaceAll('\r', '␍').replace(/(?<! ) +$/, (end) => '·'.repeat(end.length)))
}

function valueLines(value: unknown): string[] {
  const limits = { depth: 30, maxArrayLength: null, maxStringLength: null, breakLength: Number.POSITIVE_INFINITY }
  // With no commas, adding a last field changes one line and not two.
  return util
    .inspect(value, { ...limits, compact: false, sorted: true })
    .split('\n')
    .map((line) => line.replace(/,$/, ''))
}

/** Puts the actual value in place of each `expect.any(…)` and its like that accepts it. */
function withMatchersResolved(expected: unknown, actual: unknown, depth: number): unknown {
  if (typeof expected !== 'object' || expected === null || depth > 10) return expected
  const { asymmetricMatch } = expected as { asymmetricMatch?: (value: unknown) => boolean }
  if (typeof asymmetricMatch === 'function') return asymmetricMatch.call(expected, actual) ? actual : expected
  const plain = Array.isArray(expected) || Object.getPrototypeOf(expected) === Object.prototype
  if (!plain || typeof actual !== 'object' || actual === null) return expected

  const changed = Object.entries(expected).flatMap(([key, value]) => {
    const other = (actual as Record<string, unknown>)[key]
    const resolved = value === other ? value : withMatchersResolved(value, other, depth + 1)
    return Object.is(resolved, value) ? [] : [[key, resolved]]
  })
  if (changed.length === 0) return expected
  return Object.assign(Array.isArray(expected) ? [...expected] : { ...expected }, Object.fromEntries(changed))
}

/** Keeps each changed line of a diff, its neighbours, and the lines that open the objects around it. */
export function folded(lines: string[]): string[] {
  const keep = lines.map(() => false)
  const openers: number[] = []
  const depthOf = (at: number): number => (lines[at] ?? '').slice(1).search(/\S|$/)
  lines.forEach((line, at) => {
    while (openers.length && depthOf(openers.at(-1) ?? 0) >= depthOf(at)) openers.pop()
    if (!line.startsWith(' ')) {
      keep.fill(true, Math.max(0, at - CONTEXT), at + CONTEXT + 1)
      for (const opener of openers) keep[opener] = true
    }
    openers.push(at)
  })

  const shown: string[] = []
  for (let at = 0; at < lines.length; ) {
    if (shown.length >= MOST_LINES) return [...shown, `  … ${lines.length - at} more lines`]
    let end = at
    while (end < lines.length && !keep[end]) end++
    if (end - at > 1) {
      shown.push(`  … ${end - at} unchanged lines`)
      at = end
    } else shown.push(lines[at++] ?? '')
  }
  return shown
}
