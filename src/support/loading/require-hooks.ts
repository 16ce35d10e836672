import Module, { createRequire } from 'node:module'
import path from 'node:path'
import type * as Tsx from 'tsx/cjs/api'
import { isInstalled, isTypeScript } from '../../host/paths.js'
import type { RuleOptions } from './import-rules.js'
import { sourceFileFor, tsconfigFor } from './tsconfig.js'

type ResolveFilename = (request: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]) => string

const require = createRequire(import.meta.url)
const internals = Module as unknown as { _resolveFilename: ResolveFilename }

let unregisterTsx: (() => void) | undefined
let projectTranspiles = false

/** Whether something other than us compiles TypeScript for `require`. */
export const hasOwnTranspiler = (): boolean => projectTranspiles || (!unregisterTsx && '.ts' in require.extensions)

/** Takes tsx out before the project registers its own transpiler, which would otherwise get compiled code. */
export function makeWayForTranspiler(): void {
  unregisterTsx?.()
  unregisterTsx = undefined
}

export function noteTranspiler(): void {
  projectTranspiles = hasOwnTranspiler()
}

/** Redirects our package names for `require`, and brings in tsx at the first TypeScript file that nothing else compiles. */
export function installRequireHooks({ cwd, redirects }: RuleOptions): void {
  const original = internals._resolveFilename
  internals._resolveFilename = function (this: unknown, request, parent, ...rest) {
    if (Object.hasOwn(redirects, request)) return redirects[request]?.commonjs ?? request
    let file: string
    try {
      file = original.call(this, request, parent, ...rest)
    } catch (error) {
      // tsx asks this for each candidate of its own, and needs the refusals.
      const from =
        unregisterTsx || (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND' ? undefined : parent?.filename
      const source = from && !isInstalled(from) ? sourceOf(request, from, cwd) : undefined
      if (!source) throw error
      file = source
    }
    if (isTypeScript(file) && !unregisterTsx && !hasOwnTranspiler()) {
      unregisterTsx = (require('tsx/cjs/api') as typeof Tsx).register()
    }
    return file
  }
}

function sourceOf(request: string, from: string, cwd: string): string | undefined {
  const isPath = request.startsWith('.') || path.isAbsolute(request)
  const bases = isPath ? [path.resolve(path.dirname(from), request)] : tsconfigFor(cwd).aliasesOf(request)
  return bases.map(sourceFileFor).find(Boolean)
}
