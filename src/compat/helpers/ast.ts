// The `formatterHelpers` that look things up in a document.
import path from 'node:path'
import type { GherkinDocument, Location, Pickle, PickleStep, Rule, Scenario, Step } from '@cucumber/messages'
import { dialectOf } from '../../gherkin/keywords.js'
import { childrenOf, lineageOf } from '../../messages/lineage.js'

type ById<T> = Record<string, T>

const byId = <T extends { id: string }>(nodes: readonly T[]): ById<T> =>
  Object.fromEntries(nodes.map((node) => [node.id, node]))
const scenariosOf = ({ feature }: GherkinDocument): Scenario[] =>
  childrenOf(feature).flatMap(({ scenario }) => scenario ?? [])

export const GherkinDocumentParser = {
  getGherkinStepMap: ({ feature }: GherkinDocument): ById<Step> =>
    byId(childrenOf(feature).flatMap(({ background, scenario }) => (background ?? scenario)?.steps ?? [])),
  getGherkinScenarioMap: (document: GherkinDocument): ById<Scenario> => byId(scenariosOf(document)),
  getGherkinExampleRuleMap: ({ feature }: GherkinDocument): ById<Rule> =>
    Object.fromEntries(
      childrenOf(feature).flatMap(({ scenario, rule }) => (scenario && rule ? [[scenario.id, rule]] : [])),
    ),
  getGherkinScenarioLocationMap: (document: GherkinDocument): ById<Location> =>
    Object.fromEntries(
      scenariosOf(document)
        .flatMap((scenario) => [scenario, ...scenario.examples.flatMap(({ tableBody }) => tableBody)])
        .map(({ id, location }) => [id, location]),
    ),
}

export const PickleParser = {
  getScenarioDescription: ({
    pickle,
    gherkinScenarioMap,
  }: {
    pickle: Pickle
    gherkinScenarioMap: ById<Scenario>
  }): string => gherkinScenarioMap[pickle.astNodeIds[0] ?? '']?.description ?? '',
  getStepKeyword: ({ pickleStep, gherkinStepMap }: { pickleStep: PickleStep; gherkinStepMap: ById<Step> }): string =>
    gherkinStepMap[pickleStep.astNodeIds[0] ?? '']?.keyword ?? '',
  getPickleStepMap: (pickle: Pickle): ById<PickleStep> => byId(pickle.steps),
  getPickleLocation({ gherkinDocument, pickle }: { gherkinDocument: GherkinDocument; pickle: Pickle }): Location {
    const { example, node } = lineageOf({ document: gherkinDocument, pickle })
    return (example?.row ?? node).location
  },
}

export enum KeywordType {
  Precondition = 'precondition',
  Event = 'event',
  Outcome = 'outcome',
}

export function getStepKeywordType({
  keyword,
  language,
  previousKeywordType,
}: {
  keyword: string
  language: string
  previousKeywordType?: KeywordType
}): KeywordType {
  const { given, when, then } = dialectOf(language)
  if (given.includes(keyword)) return KeywordType.Precondition
  if (when.includes(keyword)) return KeywordType.Event
  return then.includes(keyword) ? KeywordType.Outcome : (previousKeywordType ?? KeywordType.Precondition)
}

export const formatLocation = ({ uri, line }: { uri: string; line: number }, cwd?: string): string =>
  `${cwd ? path.relative(cwd, uri) : uri}:${line}`
