import type {
  Attachment,
  Envelope,
  GherkinDocument,
  Hook,
  PickleStep,
  Snippet,
  SourceReference,
  StepDefinition,
  TestCase,
  TestStep,
  TestStepResult,
  UndefinedParameterType,
} from '@cucumber/messages'
import { type Scenario, stepPlace, stepTitle } from '../messages/lineage.js'
import { Status, worse } from '../messages/status.js'
import { millisecondsOf } from '../messages/time.js'
import { InOrder } from './in-order.js'

export interface CaseLog extends Scenario {
  testCase: TestCase
  /** The attempt that started last. */
  attempt: AttemptLog | undefined
}

export interface AttemptLog {
  of: CaseLog
  /** The failed attempt before this one. */
  previous: AttemptLog | undefined
  /** One for each test step that has finished. */
  results: TestStepResult[]
  attachments: Attachment[] | undefined
  status: Status
  startedAt: number
  ms: number
  /** It has finished, and will not be retried. */
  isFinal: boolean
}

export interface HookLog {
  hook: Hook | undefined
  result: TestStepResult
}

/** A test step with all that a report says about it. */
export interface StepLog {
  testStep: TestStep
  result: TestStepResult
  /** Absent for a hook. */
  step: PickleStep | undefined
  title: string
  /** A step's line in its feature, or a hook's in its file. */
  place: string
  definitions: StepDefinition[]
  attachments: Attachment[]
}

export const placeOfReference = (reference: SourceReference | undefined): string =>
  reference ? `${reference.uri}:${reference.location?.line}` : ''

const HOOK_TITLES: Record<string, string> = {
  BEFORE_TEST_CASE: 'Before',
  AFTER_TEST_CASE: 'After',
  BEFORE_TEST_RUN: 'BeforeAll',
  AFTER_TEST_RUN: 'AfterAll',
}

export function hookTitle(hook: Hook | undefined): string {
  if (hook?.name === 'BeforeFeature' || hook?.name === 'AfterFeature') return `${hook.name} hook`
  return `${HOOK_TITLES[hook?.type ?? ''] ?? 'A'} hook${hook?.name ? ` "${hook.name}"` : ''}`
}

/** The messages so far, joined up by their ids. */
export class RunLog {
  readonly cases: CaseLog[] = []
  readonly documents: GherkinDocument[] = []
  readonly definitions = new Map<string, StepDefinition>()
  readonly undefinedTypes: UndefinedParameterType[] = []
  /** By the id of the pickle step. */
  readonly snippets = new Map<string, readonly Snippet[]>()
  readonly failedHooks: HookLog[] = []
  /** The attempt that the latest message belongs to. */
  latest: AttemptLog | undefined
  startedAt = 0
  /** Screenshots and other bytes are let go unless a report asks for them. */
  keepsBytes = false
  #latestId: string | undefined
  readonly #scenarios = new InOrder<Scenario>([], ({ pickle }) => pickle.id)
  readonly #documentsByUri = new Map<string, GherkinDocument>()
  readonly #cases = new InOrder(this.cases, ({ testCase }) => testCase.id)
  readonly #running = new Map<string, AttemptLog>()
  readonly #hooks = new Map<string, Hook>()
  readonly #hookRuns = new Map<string, string>()

  add(envelope: Envelope): void {
    if (envelope.testStepStarted) return
    if (envelope.testStepFinished) {
      const { testCaseStartedId, testStepResult } = envelope.testStepFinished
      this.#turnTo(testCaseStartedId)
      if (!this.latest) return
      this.latest.results.push(testStepResult)
      this.latest.status = worse(this.latest.status, testStepResult.status)
    } else if (envelope.testCaseStarted) {
      const { id, testCaseId, timestamp } = envelope.testCaseStarted
      const of = this.#cases.find(testCaseId)
      this.#latestId = id
      const startedAt = millisecondsOf(timestamp)
      this.latest = of && {
        of,
        previous: of.attempt,
        results: [],
        attachments: undefined,
        status: Status.PASSED,
        startedAt,
        ms: 0,
        isFinal: false,
      }
      if (!of || !this.latest) return
      of.attempt = this.latest
      this.#running.set(id, this.latest)
    } else if (envelope.testCaseFinished) {
      const { testCaseStartedId, timestamp, willBeRetried } = envelope.testCaseFinished
      this.#turnTo(testCaseStartedId)
      this.#running.delete(testCaseStartedId)
      if (!this.latest) return
      this.latest.ms = millisecondsOf(timestamp) - this.latest.startedAt
      this.latest.isFinal = !willBeRetried
      // A copy has no spare room.
      this.latest.results = this.latest.results.slice()
    } else if (envelope.testCase) {
      const { testCase } = envelope
      const scenario = this.#scenarios.find(testCase.pickleId)
      if (!scenario) return
      const log = {
        pickle: scenario.pickle,
        document: scenario.document,
        testCase,
        attempt: undefined,
      }
      this.cases.push(log)
    } else if (envelope.pickle) {
      const document = this.#documentsByUri.get(envelope.pickle.uri)
      if (document) this.#scenarios.items.push({ pickle: envelope.pickle, document })
    } else this.#addRare(envelope)
  }

  #turnTo(testCaseStartedId: string): void {
    if (testCaseStartedId !== this.#latestId) this.latest = this.#running.get(testCaseStartedId)
    this.#latestId = testCaseStartedId
  }

  #addRare(envelope: Envelope): void {
    const { gherkinDocument, stepDefinition, hook, attachment, suggestion, testRunHookStarted, testRunHookFinished } =
      envelope
    if (gherkinDocument) {
      this.documents.push(gherkinDocument)
      this.#documentsByUri.set(gherkinDocument.uri ?? '', gherkinDocument)
    }
    if (stepDefinition) this.definitions.set(stepDefinition.id, stepDefinition)
    if (hook) this.#hooks.set(hook.id, hook)
    if (suggestion) this.snippets.set(suggestion.pickleStepId, suggestion.snippets)
    if (envelope.undefinedParameterType) this.undefinedTypes.push(envelope.undefinedParameterType)
    if (envelope.testRunStarted) this.startedAt = millisecondsOf(envelope.testRunStarted.timestamp)
    if (testRunHookStarted) this.#hookRuns.set(testRunHookStarted.id, testRunHookStarted.hookId)
    if (testRunHookFinished?.result.status === Status.FAILED) {
      const hookId = this.#hookRuns.get(testRunHookFinished.testRunHookStartedId) ?? ''
      this.failedHooks.push({ hook: this.#hooks.get(hookId), result: testRunHookFinished.result })
    }
    const attempt = attachment && this.#running.get(attachment.testCaseStartedId ?? '')
    if (attachment && attempt) {
      attempt.attachments ??= []
      attempt.attachments.push(
        attachment.contentEncoding === 'BASE64' && !this.keepsBytes ? { ...attachment, body: '' } : attachment,
      )
    }
  }

  /** The last attempt of each scenario that has finished, in the order of the plan. */
  finished(): AttemptLog[] {
    const attempts: AttemptLog[] = []
    for (const { attempt } of this.cases) if (attempt?.isFinal) attempts.push(attempt)
    return attempts
  }

  stepsOf(attempt: AttemptLog): StepLog[] {
    return attempt.results.map((_, at) => this.stepAt(attempt, at))
  }

  stepAt({ of: { testCase, pickle, document }, results, attachments }: AttemptLog, at: number): StepLog {
    const testStep = testCase.testSteps[at] as TestStep
    // Hooks come before and after the pickle's steps, which keep their order.
    const firstStep = testCase.testSteps.findIndex(({ pickleStepId }) => pickleStepId !== undefined)
    const step = testStep.pickleStepId === undefined ? undefined : pickle.steps[at - firstStep]
    const hook = this.#hooks.get(testStep.hookId ?? '')
    return {
      testStep,
      step,
      result: results[at] as TestStepResult,
      title: step ? stepTitle(document, step) : hookTitle(hook),
      place: step ? stepPlace(document, step) : placeOfReference(hook?.sourceReference),
      definitions: (testStep.stepDefinitionIds ?? []).flatMap((id) => this.definitions.get(id) ?? []),
      attachments: attachments?.filter(({ testStepId }) => testStepId === testStep.id) ?? [],
    }
  }

  /** The first step that has the attempt's own status: the one to point at. */
  culpritOf(attempt: AttemptLog): StepLog | undefined {
    const at = attempt.results.findIndex(({ status }) => status === attempt.status)
    return at < 0 ? undefined : this.stepAt(attempt, at)
  }

  unusedDefinitions(): StepDefinition[] {
    const used = new Set<string>()
    for (const { testCase } of this.cases)
      for (const step of testCase.testSteps) for (const id of step.stepDefinitionIds ?? []) used.add(id)
    return [...this.definitions.values()].filter(({ id }) => !used.has(id))
  }
}
