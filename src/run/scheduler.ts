import type { GherkinDocument } from '@cucumber/messages'
import { Status } from '../messages/status.js'
import type { Unit } from '../plan/order.js'
import type { Job } from './attempt.js'
import { Engine } from './engine.js'
import type { EngineContext } from './options.js'
import type { Tally } from './tally.js'
import { skipScenario } from './unrun.js'

/** Decides where and when each scenario runs. */
export interface Scheduler {
  /** Runs the BeforeAll hooks, and returns whether scenarios may run. */
  start(): Promise<boolean>
  run(units: readonly Unit<Job>[]): Promise<void>
  /** Runs the AfterAll hooks. */
  stop(): Promise<void>
  /** Closes the messages of whatever is running, without waiting for it. */
  cutShort(error: Error): void
}

/** Reports a scenario that is not to run, and returns whether it was one. */
export function skipIfDue(context: EngineContext, tally: Tally, job: Job): boolean {
  const { skip } = job.plan.control
  if (!skip && !tally.options.dryRun && !tally.shouldStop) return false
  tally.record(job, skipScenario(context, job, !skip && !context.supervisor.interruption))
  return true
}

/** Reports as skipped whatever has no result yet, when the run can go no further. */
export function skipTheRest(context: EngineContext, tally: Tally, units: readonly Unit<Job>[]): void {
  for (const job of units.flat()) if (!tally.statuses.has(job)) tally.record(job, skipScenario(context, job, false))
}

/** One scenario after another, in this process. */
export class Sequence implements Scheduler {
  readonly #engine: Engine
  #running: Job | undefined

  constructor(
    readonly context: EngineContext,
    readonly tally: Tally,
    runsHooks: boolean,
  ) {
    this.#engine = new Engine(context, () => runsHooks)
  }

  start(): Promise<boolean> {
    return this.#engine.beforeAll()
  }

  async run(units: readonly Unit<Job>[]): Promise<void> {
    const { context, tally } = this
    const jobs = units.flat()
    const lastOfFeature = new Map<GherkinDocument, Job>()
    for (const job of jobs) lastOfFeature.set(job.plan.document, job)
    for (const job of jobs) {
      this.#running = job
      if (!skipIfDue(context, tally, job)) tally.record(job, await this.#engine.runScenario(job))
      if (lastOfFeature.get(job.plan.document) === job) await this.#engine.endFeature(job.plan.document)
    }
  }

  async stop(): Promise<void> {
    await this.#engine.afterAll()
    this.tally.hookFailed ||= this.#engine.hookFailed
  }

  cutShort(error: Error): void {
    if (this.#engine.cutShort(error) && this.#running) this.tally.record(this.#running, Status.FAILED)
  }
}
