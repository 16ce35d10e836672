import type { EventEmitter } from 'node:events'
import type { Envelope, GherkinDocument, Pickle, TestCase, UndefinedParameterType } from '@cucumber/messages'
import { Status, worse } from '../../messages/status.js'
import { timeOf } from '../../messages/time.js'
import type { DataCollector, TestCaseAttempt } from '../formatter-types.js'

const notYet = () => ({ status: Status.UNKNOWN, duration: timeOf(0) })

export class EventDataCollector implements DataCollector {
  readonly undefinedParameterTypes: UndefinedParameterType[] = []
  // Private in cucumber-js, yet formatters read them by these names.
  readonly gherkinDocumentMap: Record<string, GherkinDocument> = {}
  readonly pickleMap: Record<string, Pickle> = {}
  readonly testCaseMap: Record<string, TestCase> = {}
  private readonly attempts = new Map<string | undefined, TestCaseAttempt>()

  constructor(eventBroadcaster: EventEmitter) {
    eventBroadcaster.on('envelope', (envelope) => this.parseEnvelope(envelope))
  }

  getGherkinDocument(uri: string): GherkinDocument {
    return this.gherkinDocumentMap[uri] as GherkinDocument
  }

  getPickle(pickleId: string): Pickle {
    return this.pickleMap[pickleId] as Pickle
  }

  getTestCaseAttempt(testCaseStartedId: string): TestCaseAttempt {
    return this.attempts.get(testCaseStartedId) as TestCaseAttempt
  }

  getTestCaseAttempts(): TestCaseAttempt[] {
    return [...this.attempts.values()]
  }

  parseEnvelope({
    gherkinDocument,
    pickle,
    testCase,
    undefinedParameterType,
    testCaseStarted,
    attachment,
    testStepFinished,
    testCaseFinished,
  }: Envelope): void {
    if (gherkinDocument) this.gherkinDocumentMap[gherkinDocument.uri ?? ''] = gherkinDocument
    if (pickle) this.pickleMap[pickle.id] = pickle
    if (testCase) this.testCaseMap[testCase.id] = testCase
    if (undefinedParameterType) this.undefinedParameterTypes.push(undefinedParameterType)
    if (testCaseStarted)
      this.attempts.set(
        testCaseStarted.id,
        this.begin(this.testCaseMap[testCaseStarted.testCaseId] as TestCase, testCaseStarted.attempt),
      )

    const attempt = this.attempts.get((attachment ?? testStepFinished ?? testCaseFinished)?.testCaseStartedId)
    if (!attempt) return
    const { stepAttachments, stepResults } = attempt
    if (attachment?.testStepId)
      stepAttachments[attachment.testStepId] = [...(stepAttachments[attachment.testStepId] ?? []), attachment]
    if (testStepFinished) stepResults[testStepFinished.testStepId] = testStepFinished.testStepResult
    if (testCaseFinished) {
      attempt.willBeRetried = testCaseFinished.willBeRetried
      attempt.worstTestStepResult = Object.values(stepResults).reduce(
        (worst, result) => (worse(worst.status, result.status) === worst.status ? worst : result),
        notYet(),
      )
    }
  }

  private begin(testCase: TestCase, attempt: number): TestCaseAttempt {
    const pickle = this.getPickle(testCase.pickleId)
    const stepResults = Object.fromEntries(testCase.testSteps.map(({ id }) => [id, notYet()]))
    return {
      gherkinDocument: this.getGherkinDocument(pickle.uri),
      pickle,
      testCase,
      attempt,
      willBeRetried: false,
      stepAttachments: {},
      stepResults,
      worstTestStepResult: notYet(),
    }
  }
}
