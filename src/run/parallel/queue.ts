import type { GherkinDocument, Pickle } from '@cucumber/messages'
import type { Unit } from '../../plan/order.js'
import type { Job } from '../attempt.js'

/** The scenarios that wait for a worker, and the rules on which may run side by side. */
export class Queue {
  readonly #waiting: Unit<Job>[]
  readonly #running = new Set<Job>()
  readonly #leftInFeature = new Map<GherkinDocument, number>()

  constructor(
    units: readonly Unit<Job>[],
    readonly canAssign: (pickle: Pickle, running: Pickle[]) => boolean,
  ) {
    // Reversed, so that taking the next one is cheap.
    this.#waiting = units.map((unit) => [...unit]).reverse()
    for (const { plan } of units.flat())
      this.#leftInFeature.set(plan.document, (this.#leftInFeature.get(plan.document) ?? 0) + 1)
  }

  get isEmpty(): boolean {
    return this.#waiting.length === 0
  }

  /** The next job that may start now. `own` is the rest of the worker's `@serial` group, and is updated. */
  take(own: Job[]): Job | undefined {
    const mayStart = (unit: Unit<Job>): boolean => this.#mayStart(unit[0] as Job)
    // With nothing running, nothing could change a refusal.
    const isIdle = this.#running.size === 0
    if (own.length === 0) {
      const found = this.#waiting.findLastIndex(mayStart)
      if (found < 0 && !isIdle) return undefined
      for (const job of this.#waiting.splice(found, 1)[0] ?? []) own.push(job)
    } else if (!isIdle && !mayStart(own)) return undefined

    const job = own.shift()
    if (!job) return undefined
    this.#running.add(job)
    this.#leftInFeature.set(job.plan.document, (this.#leftInFeature.get(job.plan.document) ?? 0) - 1)
    return job
  }

  finish(job: Job): void {
    this.#running.delete(job)
  }

  hasMoreOf(document: GherkinDocument): boolean {
    return this.#leftInFeature.get(document) !== 0
  }

  #mayStart({ plan }: Job): boolean {
    const running = [...this.#running].map((job) => job.plan)
    const isLocked = plan.control.locks?.some((lock) => running.some((other) => other.control.locks?.includes(lock)))
    return (
      !isLocked &&
      this.canAssign(
        plan.pickle,
        running.map((other) => other.pickle),
      )
    )
  }
}
