export type StreamName = 'stdout' | 'stderr'

/** Sends what is written to `process.stdout` and `process.stderr` to `take`. Returns the undoing. */
export function divertOutput(take: (text: string, stream: StreamName) => void): () => void {
  const undoings = (['stdout', 'stderr'] as const).map((name) => {
    const stream = process[name]
    const { write } = stream
    const diverted = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      take(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString(), name)
      const callback = rest.at(-1)
      if (typeof callback === 'function') process.nextTick(callback)
      return true
    }
    stream.write = diverted
    return () => {
      stream.write = write
    }
  })
  return () => {
    for (const undo of undoings) undo()
  }
}
