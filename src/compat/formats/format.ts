import type { BuiltInContext } from '../../report/formatter.js'

/** These formats need so little that cucumber-js's formatter classes can run them too. */
export type LegacyFormat = (context: Pick<BuiltInContext, 'on' | 'write' | 'log' | 'options'>) => void
