import { TestStepResultStatus as Status } from '@cucumber/messages'

export { Status }

const SEVERITY: Record<Status, number> = {
  UNKNOWN: 0,
  PASSED: 1,
  SKIPPED: 2,
  PENDING: 3,
  UNDEFINED: 4,
  AMBIGUOUS: 5,
  FAILED: 6,
}

export const worse = (a: Status, b: Status): Status => (a !== b && SEVERITY[b] > SEVERITY[a] ? b : a)

export interface Strictness {
  strict: boolean
  dryRun: boolean
}

/** Whether a scenario with this status makes the run red. The exit code and every report ask here. */
export function failsTheRun(status: Status, { strict, dryRun }: Strictness): boolean {
  if (status === Status.PENDING) return strict
  if (status === Status.UNDEFINED || status === Status.AMBIGUOUS) return strict || !dryRun
  return status === Status.FAILED
}
