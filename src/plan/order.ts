import type { Scenario } from '../messages/lineage.js'
import type { Control } from './control-tags.js'

export interface Controlled extends Scenario {
  control: Control
}

/** Scenarios that stay together and in order: a `@serial` group, or just one. */
export type Unit<Member = Controlled> = Member[]

export function unitsOf(scenarios: readonly Controlled[]): Unit[] {
  const units: Unit[] = []
  const groups = new Map<string, Unit>()
  for (const scenario of scenarios) {
    const { serial } = scenario.control
    const group = serial === undefined ? undefined : groups.get(serial)
    if (group) group.push(scenario)
    else units.push([scenario])
    if (serial !== undefined && !group) groups.set(serial, units.at(-1) as Unit)
  }
  return units
}

/** `order` is `defined`, `reverse` or `random:SEED`. */
export function ordered<T>(items: readonly T[], order: string): T[] {
  if (order === 'reverse') return items.toReversed()
  const result = [...items]
  if (!order.startsWith('random')) return result
  const random = seeded(order.slice('random:'.length))
  for (let at = result.length - 1; at > 0; at--) {
    const other = Math.floor(random() * (at + 1))
    ;[result[at], result[other]] = [result[other] as T, result[at] as T]
  }
  return result
}

/** A counter passed through an integer hash. A seed must give the same order in every release. */
function seeded(seed: string): () => number {
  let counter = 0
  for (const char of seed) counter = (Math.imul(counter, 65599) + (char.codePointAt(0) ?? 0)) | 0
  return () => {
    counter = (counter + 0x9e3779b9) | 0
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b)
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35)
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32
  }
}
