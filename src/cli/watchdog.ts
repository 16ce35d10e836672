// It starts before the rest of the command loads, so it imports none of that.
import fs from 'node:fs'
import { Worker } from 'node:worker_threads'

const RESCUE = 'bdd-run.rescue'
const [READY, HEARD, BEATS] = [0, 1, 2]

/**
 * Node offers threads no signals, so this takes the handle that `process.on` uses. If that is ever
 * gone, it drops our listeners from a stuck main thread, and a signal ends the process as it would
 * any other.
 */
const THREAD = `
  const { parentPort, workerData: shared } = require('node:worker_threads')
  const onMainThread = (expression) => {
    const session = new (require('node:inspector').Session)()
    session.connectToMainThread()
    session.post('Runtime.evaluate', { expression })
    session.disconnect()
  }
  parentPort.once('message', ({ signals, echoMs }) => {
    let count = 0
    let firstAt
    const onSignal = (name) => {
      if (Date.now() - firstAt < echoMs) return
      firstAt ??= Date.now()
      const number = ++count
      if (number > 1) setTimeout(() => process.kill(process.pid, 'SIGKILL'), 1000)
      const rescue = 'globalThis[Symbol.for("${RESCUE}")]("' + name + '")'
      setTimeout(() => Atomics.load(shared, ${HEARD}) >= number || onMainThread(rescue), number > 1 ? 100 : 1000)
    }
    try {
      const { internalBinding } = require('internal/test/binding')
      for (const name of signals) {
        globalThis[name] = new (internalBinding('signal_wrap').Signal)()
        globalThis[name].onsignal = () => onSignal(name)
        globalThis[name].start(internalBinding('constants').os.signals[name])
      }
    } catch {
      let last = -1
      const timer = setInterval(() => {
        if (last !== (last = Atomics.load(shared, ${BEATS}))) return
        clearInterval(timer)
        onMainThread(JSON.stringify(signals) + '.forEach((name) => process.removeAllListeners(name))')
      }, 10000)
    }
    Atomics.store(shared, ${READY}, 1)
    Atomics.notify(shared, ${READY})
  })`

/** A thread that hears signals while the main one is stuck in a loop, and reaches it through the inspector. */
export class Watchdog {
  readonly #shared = new Int32Array(new SharedArrayBuffer(12))
  #thread: Worker | undefined

  start(): void {
    try {
      const options = {
        eval: true,
        env: {},
        execArgv: ['--expose-internals', '--no-warnings'],
        workerData: this.#shared,
      }
      this.#thread ??= new Worker(THREAD, options).on('error', () => {})
      this.#thread.unref()
    } catch {
      // Threads are not permitted here. Signals still work whenever the loop turns.
    }
  }

  /** `rescue` runs in the middle of the stuck code, and must exit. A signal within `echoMs` of the first is the same one. */
  watch(signals: string[], echoMs: number, rescue: (signal: string) => void): void {
    this.start()
    this.#thread?.postMessage({ signals, echoMs })
    setInterval(() => Atomics.add(this.#shared, BEATS, 1), 2000).unref()
    const onRescue = (signal: string): void => {
      // The thread has disconnected, but this one cannot learn so, and Node would print "Waiting for the debugger".
      process.on('exit', () => fs.closeSync(2))
      rescue(signal)
    }
    Object.assign(globalThis, { [Symbol.for(RESCUE)]: onRescue })
  }

  /** A signal that came before the thread listens would be lost, if the first step then got stuck. */
  waitUntilReady(): void {
    if (this.#thread) Atomics.wait(this.#shared, READY, 0, 2000)
  }

  /** Tells the thread that the main one has handled a signal by itself. */
  noteHeard(): void {
    Atomics.add(this.#shared, HEARD, 1)
  }
}
