import { failsTheRun, type Status, type Strictness } from '../messages/status.js'
import type { Job } from './attempt.js'
import type { Supervisor } from './supervisor.js'

export interface TallyOptions extends Strictness {
  /** Stop after this many failed scenarios; 0 for never. */
  maxFailures: number
}

/** The results so far, and the one place that turns them into a verdict. */
export class Tally {
  hookFailed = false
  readonly statuses = new Map<Job, Status>()
  #failures = 0

  constructor(
    readonly options: TallyOptions,
    readonly supervisor: Supervisor,
  ) {}

  record(job: Job, status: Status): void {
    this.statuses.set(job, status)
    if (failsTheRun(status, this.options)) this.#failures++
  }

  /** Whether the scenarios that have not started should be skipped. */
  get shouldStop(): boolean {
    const { maxFailures } = this.options
    return this.supervisor.interruption !== undefined || (maxFailures > 0 && this.#failures >= maxFailures)
  }

  get success(): boolean {
    return (
      this.#failures === 0 && !this.hookFailed && this.supervisor.faults.length === 0 && !this.supervisor.interruption
    )
  }
}
