import type { Envelope } from '@cucumber/messages'

export type NewId = () => string
export type Emit = (envelope: Envelope) => void

/** Ids need only be unique in one stream; `bdd merge` renames those of different streams. */
export function idGenerator(prefix = ''): NewId {
  let last = 0
  return () => `${prefix}${++last}`
}

export interface ShardMark {
  index: number
  total: number
  /** The same in every shard that split the same scenarios in the same way. */
  split: string
}

// The protocol has no field for a shard, so the run's id carries it.
export const shardRunId = ({ index, total, split }: ShardMark): string => `shard:${index}/${total}:${split}`

export function shardOfRunId(id: string | undefined): ShardMark | undefined {
  const [, index, total, split] = /^shard:(\d+)\/(\d+):(\w+)$/.exec(id ?? '') ?? []
  return split ? { index: Number(index), total: Number(total), split } : undefined
}
