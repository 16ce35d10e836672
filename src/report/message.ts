import type { BuiltIn } from './formatter.js'

export const message: BuiltIn = ({ on, write }) => on('message', (envelope) => write(`${JSON.stringify(envelope)}\n`))
