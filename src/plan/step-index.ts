import { type Required, requiredText } from './required-text.js'

const GRAM = 4
const SLOT_BITS = 16
const KELVIN_SIGN = 0x212a

const upperCodes = new Uint16Array(0x10000)

/** Upper case as a case-insensitive RegExp sees it. Both sides are folded, so one index serves every flag. */
function folded(code: number): number {
  let upper = upperCodes[code] as number
  if (upper === 0) {
    const text = code === KELVIN_SIGN ? 'K' : String.fromCharCode(code).toUpperCase()
    upper = text.length === 1 ? text.charCodeAt(0) : code
    upperCodes[code] = upper
  }
  return upper
}

/** Shifts a character into a window that holds one byte for each of the last four. */
function shifted(window: number, code: number): number {
  const upper = folded(code)
  return (window << 8) | ((upper ^ (upper >> 8)) & 0xff)
}

const slotOf = (window: number): number => Math.imul(window, 0x9e3779b1) >>> (32 - SLOT_BITS)

function slotsIn(literal: string): number[] {
  const slots: number[] = []
  for (let at = 0, window = 0; at < literal.length; at++) {
    window = shifted(window, literal.charCodeAt(at))
    if (at >= GRAM - 1) slots.push(slotOf(window))
  }
  return slots
}

/**
 * Finds the patterns that match a text without trying them all. Each pattern is filed under the
 * rarest four characters that it requires, anywhere in it, so a text tries only the patterns whose
 * four characters it holds.
 */
export class StepIndex {
  readonly #patterns: readonly RegExp[]
  readonly #bucketAt = new Int32Array(1 << SLOT_BITS)
  readonly #buckets: number[][] = [[]]
  readonly #alwaysTried: number[] = []
  readonly #lastTried: Int32Array
  #search = 0

  constructor(patterns: readonly RegExp[]) {
    this.#patterns = patterns
    this.#lastTried = new Int32Array(patterns.length)
    const required = patterns.map(requiredText)

    const uses = new Int32Array(1 << SLOT_BITS)
    const count = (node: Required): void => {
      if (typeof node !== 'string') for (const child of 'all' in node ? node.all : node.any) count(child)
      else for (const slot of slotsIn(node)) uses[slot] = (uses[slot] as number) + 1
    }
    required.forEach(count)

    for (const [pattern, node] of required.entries()) {
      const { slots, cost } = rarest(node, uses)
      if (cost === Number.POSITIVE_INFINITY) this.#alwaysTried.push(pattern)
      else for (const slot of slots) this.#bucketFor(slot).push(pattern)
    }
  }

  /** The positions of the patterns that match, in ascending order. */
  matching(text: string): number[] {
    const found: number[] = []
    const search = ++this.#search
    for (const pattern of this.#alwaysTried) if (this.#patterns[pattern]?.test(text)) found.push(pattern)
    for (let at = 0, window = 0; at < text.length; at++) {
      window = shifted(window, text.charCodeAt(at))
      const bucket = this.#bucketAt[slotOf(window)] as number
      if (bucket === 0) continue
      for (const pattern of this.#buckets[bucket] as number[]) {
        if (this.#lastTried[pattern] === search) continue
        this.#lastTried[pattern] = search
        if (this.#patterns[pattern]?.test(text)) found.push(pattern)
      }
    }
    return found.length > 1 ? found.sort((a, b) => a - b) : found
  }

  #bucketFor(slot: number): number[] {
    this.#bucketAt[slot] ||= this.#buckets.push([]) - 1
    return this.#buckets[this.#bucketAt[slot] as number] as number[]
  }
}

/** Slots of which every match fills at least one, and how many patterns share them. */
interface Choice {
  slots: number[]
  cost: number
}

function rarest(node: Required, uses: Int32Array): Choice {
  if (typeof node !== 'string' && 'any' in node) {
    const choices = node.any.map((child) => rarest(child, uses))
    return { slots: choices.flatMap(({ slots }) => slots), cost: choices.reduce((sum, { cost }) => sum + cost, 0) }
  }
  let best: Choice = { slots: [], cost: Number.POSITIVE_INFINITY }
  if (typeof node === 'string') {
    for (const slot of slotsIn(node))
      if ((uses[slot] as number) < best.cost) best = { slots: [slot], cost: uses[slot] as number }
    return best
  }
  for (const child of node.all) {
    const choice = rarest(child, uses)
    if (choice.cost < best.cost) best = choice
  }
  return best
}
