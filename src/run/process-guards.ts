import { setImmediate } from '../host/clock.js'
import type { Supervisor } from './supervisor.js'

/** Routes to the supervisor everything by which user code could end the process. Returns the undoing. */
export function guardProcess(supervisor: Supervisor): () => void {
  const { exit } = process
  const onException = (error: unknown): void => supervisor.stray(error, 'An uncaught exception')
  const onRejection = (reason: unknown): void => supervisor.stray(reason, 'An unhandled rejection')
  let lastDrain: unknown = supervisor
  const onDrained = (): void => {
    // One more turn keeps the process alive for the run to go on, and lets this fire again.
    if (lastDrain !== supervisor.latest) setImmediate(() => {})
    lastDrain = supervisor.latest
    supervisor.loopDrained()
  }

  const guardedExit = (code?: number | string | null): never => {
    throw supervisor.exitCalled(code)
  }
  process.exit = guardedExit
  process.on('uncaughtException', onException).on('unhandledRejection', onRejection).on('beforeExit', onDrained)
  return () => {
    process.exit = exit
    process.off('uncaughtException', onException).off('unhandledRejection', onRejection).off('beforeExit', onDrained)
  }
}
