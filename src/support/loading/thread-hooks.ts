// Module hooks for `module.register`, which runs them on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module'
import type { MessagePort } from 'node:worker_threads'
import { ImportRules, type RuleOptions } from './import-rules.js'

export interface HookData extends RuleOptions {
  /** Takes each `[importer, imported]` pair of URLs. */
  imports: MessagePort
}

let rules: ImportRules
let imports: MessagePort

export const initialize: InitializeHook<HookData> = (data) => {
  rules = new ImportRules(data)
  imports = data.imports
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const redirected = rules.redirect(specifier)
  if (redirected) return redirected
  const { parentURL } = context
  const resolved = await Promise.resolve(next(specifier, context)).catch((error) =>
    next(rules.resolveMissing(specifier, parentURL, error), context),
  )
  if (resolved.url.startsWith('file:')) imports.postMessage([parentURL, resolved.url])
  return resolved
}

export const load: LoadHook = (url, context, next) =>
  Promise.resolve(next(url, context)).then(
    (loaded) => rules.finishLoad(url, loaded),
    (error) => rules.loadRefused(url, error),
  )
