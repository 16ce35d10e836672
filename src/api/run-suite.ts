import type { Plugins } from '../compat/plugins.js'
import { CannotRun } from '../diagnostics/cannot-run.js'
import type { Discovery } from '../gherkin/discover.js'
import { envelopesOf, type FeatureFile } from '../gherkin/read-features.js'
import { writerFor } from '../host/environment.js'
import { holdYoungHeap, releaseYoungHeap } from '../host/heap.js'
import { isTypeScript } from '../host/paths.js'
import { idGenerator, type ShardMark, shardRunId } from '../messages/ids.js'
import type { Unit } from '../plan/order.js'
import { type PlannedScenario, Planner, testCaseOf } from '../plan/plan.js'
import { selector } from '../plan/select.js'
import type { Timings } from '../plan/shard.js'
import type { Suggest } from '../plan/snippets.js'
import type { EngineContext } from '../run/options.js'
import type { WorkerSetup } from '../run/parallel/protocol.js'
import { Sequence } from '../run/scheduler.js'
import { settle } from '../run/settle.js'
import { Tally } from '../run/tally.js'
import { TestRun } from '../run/test-run.js'
import type { Library } from '../support/library.js'
import { libraryMessages } from '../support/library-messages.js'
import { loadLibrary, type SupportFiles } from '../support/load-library.js'
import { ModuleLoader } from '../support/loading/module-loader.js'
import { findTsconfig } from '../support/loading/tsconfig.js'
import { checkScopes, checkSlips, unusedProblem } from './checks.js'
import { applyControlTags, applyOrder, applyShard, workerCount } from './choose.js'
import { readAllFeatures, refuseParseErrors } from './features.js'
import { type FoundSupport, findFeatures, findSupport, whyNoFiles } from './find-inputs.js'
import { History } from './history.js'
import { metaMessage } from './meta.js'
import { Reporting } from './reporting.js'
import type { LoadedSupport, Request } from './request.js'
import { rerunCommand } from './rerun-command.js'
import { suggesterFor } from './snippets.js'
import type { Workers } from './workers.js'

export interface RunResult {
  success: boolean
  support?: LoadedSupport
}

interface Inputs {
  discovery: Discovery
  support: FoundSupport
  timings: Timings | undefined
  history: History
}

interface Plan {
  library: Library
  planner: Planner
  suggest: Suggest
  units: Unit<PlannedScenario>[]
  mark: ShardMark | undefined
}

/** Wires the stages into one run: find, parse, load, plan, run, report. Throws `CannotRun` if it cannot start. */
export function runSuite(request: Request): Promise<RunResult> {
  return new SuiteRun(request).run()
}

class SuiteRun {
  readonly #request: Request
  readonly #reporting: Reporting
  readonly #newId = idGenerator()
  #inputs: Inputs | undefined
  #files: FeatureFile[] = []
  #workers: Workers | undefined
  #plugins: Plugins | undefined

  constructor(request: Request) {
    this.#request = request
    this.#reporting = new Reporting(request, (selected) =>
      rerunCommand(request, this.#inputs?.support.roots ?? [], selected),
    )
  }

  async run(): Promise<RunResult> {
    const { supervisor } = this.#request
    const reporting = this.#reporting
    let result: RunResult
    try {
      // Inputs first: a rerun or timings file may be about to be replaced by this run's report.
      const inputs = await this.#find().finally(() => reporting.openBuiltIn())
      const plan =
        !reporting.hasCustom && inputs.history.isAllFresh(inputs.discovery) ? undefined : await this.#plan(inputs)
      if (!plan?.units.length) this.#sayWhyIdle()
      if (plan) result = await this.#execute(inputs, plan)
      else {
        reporting.finishEmpty()
        result = { success: true }
      }
    } catch (error) {
      if (error instanceof CannotRun)
        reporting.finishUnstarted(
          error,
          this.#files.flatMap(({ errors }) => errors),
        )
      throw error
    } finally {
      releaseYoungHeap()
      await this.#workers?.end()
      await reporting.close(this.#plugins?.cleanUp)
      this.#request.process?.onInputs?.(this.#watchedInputs())
    }
    return { ...result, success: result.success && supervisor.faults.length === 0 }
  }

  async #find(): Promise<Inputs> {
    const request = this.#request
    const { settings, environment, warn } = request
    const discovery = await findFeatures(request)
    const support = request.support ? { ...request.support.files, roots: [] } : await findSupport(request, discovery)
    const timings = settings.timings
      ? (await import('./saved-stream.js')).readTimings(environment.cwd, settings.timings, warn)
      : undefined
    this.#inputs = { discovery, support, timings, history: new History(request, support, discovery) }
    return this.#inputs
  }

  async #plan({ discovery, support, timings, history }: Inputs): Promise<Plan> {
    const request = this.#request
    const { settings, environment, supervisor, warn } = request
    const select = selector(settings)
    if (workerCount(request) > 0)
      this.#workers = new (await import('./workers.js')).Workers(request, workerCount(request), this.#setup(support))

    // esbuild compiles in a process of its own while this one parses.
    const compiling = support.loaders.length
      ? undefined
      : ModuleLoader.for(environment.cwd).prepare(support.importPaths)
    const files = await readAllFeatures(request, discovery.sources, this.#newId)
    this.#files = files
    await compiling
    refuseParseErrors(files)
    const selection = select(files)

    const guard = <T>(loading: () => Promise<T>): Promise<T> => supervisor.guard(loading)
    const library = request.support?.library ?? (await loadLibrary(support, { ...supervisor.style, warn, guard }))
    const planner = new Planner(library, settings)
    checkSlips(files, planner.matcher, warn)
    await checkScopes(request, files, library)
    const suggest = await suggesterFor(library, this.#setup(support).snippets)
    await this.#reporting.openCustom(library, suggest)
    if (settings.plugin.length > 0) {
      const { loadPlugins } = await import('../compat/plugins.js')
      this.#plugins = await loadPlugins({ ...request, reports: this.#reporting.reports, discovery, stepFiles: support })
    }

    const selected = this.#plugins
      ? await this.#plugins.transform('pickles:filter', selection.scenarios)
      : selection.scenarios
    if (selected.length === 0 && !settings.allowEmpty && !discovery.emptyRerun) {
      const why = files.length === 0 ? whyNoFiles(request) : (selection.whyEmpty ?? 'A plugin removed every scenario.')
      const where = files.length === 0 ? '' : ` Looked in ${settings.paths.join(', ') || 'features/'}.`
      throw new CannotRun(`Nothing to run. ${why}${where}\nTo let an empty run pass, use --allow-empty.`)
    }
    holdYoungHeap()
    const scenarios = applyControlTags(request, selected, library)
    const unused =
      settings.failOnUnused &&
      unusedProblem(
        scenarios.map((scenario) => planner.plan(scenario)),
        library,
      )
    if (unused) supervisor.fault(unused)

    const { units: share, mark } = applyShard(request, scenarios, timings)
    const planned = share.map((unit) => unit.map((scenario) => planner.plan(scenario)))
    return {
      library,
      planner,
      suggest,
      mark,
      units: await applyOrder(request, history.narrow(planned, files, library), this.#plugins),
    }
  }

  async #execute(
    { support, timings, history }: Inputs,
    { library, planner, suggest, units, mark }: Plan,
  ): Promise<RunResult> {
    const { settings, supervisor, warn, process: command } = this.#request
    const {
      reports: { emit },
      needsWholeMessages,
    } = this.#reporting
    const { options } = this.#setup(support)
    const newId = this.#newId
    const testRunStartedId = mark ? shardRunId(mark) : newId()
    const context: EngineContext = {
      options,
      library,
      matcher: planner.matcher,
      supervisor,
      suggest,
      testRunStartedId,
      lean: !needsWholeMessages,
      emit,
      newId,
      warn,
    }

    emit(metaMessage())
    for (const file of this.#files) for (const envelope of envelopesOf(file)) emit(envelope)
    for (const envelope of libraryMessages(library, !needsWholeMessages)) emit(envelope)

    const repeated =
      settings.repeat > 1 ? units.flatMap((unit) => new Array<typeof unit>(settings.repeat).fill(unit)) : units
    const jobs = repeated.map((unit) =>
      unit.map((plan) => ({ plan, testCase: testCaseOf(plan, testRunStartedId, newId, needsWholeMessages) })),
    )
    const tally = new Tally(
      { ...settings, maxFailures: settings.dryRun ? 0 : settings.maxFailures || Number(settings.failFast) },
      supervisor,
    )
    // With nothing to run there is nothing to set up for.
    const scheduler =
      this.#workers && jobs.length > 0
        ? this.#workers.pool(context, tally, timings)
        : new Sequence(context, tally, !settings.dryRun && jobs.length > 0)
    const run = new TestRun(context, scheduler, tally, jobs)

    const finish = (): void => {
      this.#reporting.finish(testRunStartedId, () => tally.success)
      history.record(units, this.#files, library, tally)
    }
    command?.onRunning((error) => {
      run.cutShort(error)
      finish()
    })
    releaseYoungHeap()
    await run.execute()
    if (!settings.dryRun) await settle(command && !settings.forceExit && !supervisor.interruption ? undefined : 0)
    command?.onRunning(() => {})
    finish()
    return { success: tally.success, support: { files: support, library } }
  }

  /** What the engine needs, here or in a worker. */
  #setup(support: SupportFiles): Omit<WorkerSetup, 'preload'> {
    const { settings, supervisor } = this.#request
    const { timeout, worldParameters, capture, strictKeywords, retry, retryTagFilter } = settings
    const { snippetInterface, snippetSyntax } = settings.formatOptions as Record<string, string | undefined>
    const stepFiles = [...support.requirePaths, ...support.importPaths]
    const typeScript = stepFiles.length
      ? stepFiles.some(isTypeScript)
      : findTsconfig(supervisor.style.cwd) !== undefined
    return {
      support,
      options: {
        ...supervisor.style,
        timeout,
        worldParameters,
        capture,
        showState: settings.errorDetail === 'verbose',
      },
      planOptions: { strictKeywords, retry, retryTagFilter },
      snippets: { typeScript, snippetInterface, snippetSyntax },
    }
  }

  #sayWhyIdle(): void {
    const {
      settings: { stale, failed, shard },
      environment,
    } = this.#request
    const why = stale
      ? 'Nothing has changed since it last passed.'
      : failed
        ? 'Nothing failed last time.'
        : shard
          ? 'This shard is empty.'
          : undefined
    if (why) writerFor(this.#reporting.hasConsole ? environment.stdout : environment.stderr)(`${why}\n`)
  }

  #watchedInputs(): { files: string[]; folders: string[] } {
    const { discovery, history, support } = this.#inputs ?? {}
    const features = discovery?.sources.map(({ file }) => file) ?? []
    return { files: [...features, ...(history?.modules(this.#files) ?? [])], folders: support?.roots ?? [] }
  }
}
