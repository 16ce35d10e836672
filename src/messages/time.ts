import type { Duration, Timestamp } from '@cucumber/messages'

/** Milliseconds as a timestamp or a duration, which have the same shape. */
export function timeOf(ms: number): Timestamp & Duration {
  const seconds = Math.floor(ms / 1000)
  return { seconds, nanos: Math.floor((ms - seconds * 1000) * 1e6) | 0 }
}

export const millisecondsOf = (time: Timestamp | Duration): number => Number(time.seconds) * 1000 + time.nanos / 1e6

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000 }

/** `500ms`, `2s` or `1m`, in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)(ms|s|m)$/.exec(text) ?? []
  return amount === undefined ? undefined : Number(amount) * (UNITS[unit] ?? 1)
}
