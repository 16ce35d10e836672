import fs from 'node:fs'
import { now } from '../host/clock.js'
import { type Session, SIGNAL_CODES } from './session.js'

const RESCUE = 'bdd-run.rescue'

/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm. This soon after, it is the echo. */
const ECHO_MS = process.env.npm_execpath ? (process.stdout.isTTY ? 500 : 30) : 0

/**
 * A thread that hears signals while the main one is stuck in a loop, and then runs the rescue there
 * through the inspector. Node offers threads no signals, so it takes the handle that `process.on`
 * uses. If that is ever gone, it drops our listeners from a stuck main thread, and a signal ends
 * the process as it would any other.
 */
const WATCHDOG = `
  const { heard, beats } = require('node:worker_threads').workerData
  const onMainThread = (expression) => {
    const session = new (require('node:inspector').Session)()
    session.connectToMainThread()
    session.post('Runtime.evaluate', { expression })
    session.disconnect()
  }
  let count = 0
  let firstAt
  const onSignal = (name) => {
    if (Date.now() - firstAt < ${ECHO_MS}) return
    firstAt ??= Date.now()
    const number = ++count
    if (number > 1) setTimeout(() => process.kill(process.pid, 'SIGKILL'), 1000)
    setTimeout(() => {
      if (Atomics.load(heard, 0) >= number) return
      onMainThread('globalThis[Symbol.for("${RESCUE}")]("' + name + '")')
    }, number > 1 ? 100 : 1000)
  }
  try {
    const { Signal } = require('internal/test/binding').internalBinding('signal_wrap')
    for (const name of ['SIGINT', 'SIGTERM']) {
      const handle = new Signal()
      handle.onsignal = () => onSignal(name)
      handle.start(require('node:os').constants.signals[name])
      globalThis[name] = handle
    }
  } catch {
    let last = -1
    const timer = setInterval(() => {
      if (last !== (last = Atomics.load(beats, 0))) return
      clearInterval(timer)
      onMainThread('process.removeAllListeners("SIGINT").removeAllListeners("SIGTERM")')
    }, 10000)
  }`

/** The first signal asks the run to stop and clean up. The second ends it at once, with what reports it has. */
export class Signals {
  readonly #session: Session
  readonly #heard = new Int32Array(new SharedArrayBuffer(4))
  #firstAt: number | undefined
  #cutShort: ((error: Error) => void) | undefined

  constructor(session: Session) {
    this.#session = session
    for (const signal of Object.keys(SIGNAL_CODES)) process.on(signal, () => this.#hear(signal))
    Object.assign(globalThis, { [Symbol.for(RESCUE)]: (signal: string) => this.#rescue(signal) })
    this.#startWatchdog()
  }

  onRunning(cutShort: (error: Error) => void): void {
    this.#cutShort = cutShort
  }

  #startWatchdog(): void {
    const { Worker } = process.getBuiltinModule('node:worker_threads')
    const beats = new Int32Array(new SharedArrayBuffer(4))
    setInterval(() => Atomics.add(beats, 0, 1), 2000).unref()
    try {
      const options = {
        eval: true,
        env: {},
        execArgv: ['--expose-internals', '--no-warnings'],
        workerData: { heard: this.#heard, beats },
      }
      new Worker(WATCHDOG, options).on('error', () => {}).unref()
    } catch {
      // Threads are not permitted here. Signals still work whenever the loop turns.
    }
  }

  #hear(signal: string): void {
    const { supervisor, exit } = this.#session
    if (this.#firstAt !== undefined && now() - this.#firstAt < ECHO_MS) return
    this.#firstAt ??= now()
    Atomics.add(this.#heard, 0, 1)
    if (!supervisor.interruption) {
      supervisor.interrupt(signal)
      return
    }
    this.#endNow(`Interrupted by a second ${signal}`)
    exit(SIGNAL_CODES[signal])
  }

  /** Runs in the middle of the stuck code. */
  #rescue(signal: string): void {
    const { supervisor, exit } = this.#session
    supervisor.interrupt(signal)
    this.#endNow(`Interrupted by ${signal} while stuck in synchronous code, so no After hook could run`)
    // The watchdog has disconnected, but this thread cannot learn so, and Node would print "Waiting for the debugger".
    process.on('exit', () => fs.closeSync(2))
    exit(SIGNAL_CODES[signal])
  }

  #endNow(message: string): void {
    const cutShort = this.#cutShort
    this.#cutShort = undefined
    cutShort?.(new Error(message))
  }
}
