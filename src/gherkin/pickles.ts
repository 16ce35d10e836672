import {
  type GherkinDocument,
  type Pickle,
  type PickleStep,
  type PickleStepArgument,
  PickleStepType,
  type PickleTag,
  type Scenario,
  type Step,
  StepKeywordType,
  type TableRow,
  type Tag,
} from '@cucumber/messages'
import type { NewId } from '../messages/ids.js'

// The library's `compile` builds a RegExp for each cell of each step of each row, which is most of the
// time that a long outline takes. A property test holds this to the same result.

type Fill = (text: string) => string

const asWritten: Fill = (text) => text

function filler(placeholders: readonly string[], row: TableRow): Fill {
  return (template) => {
    let text = template
    for (let column = 0; column < placeholders.length; column++) {
      const placeholder = placeholders[column] as string
      const value = row.cells[column]?.value ?? ''
      for (let at = text.indexOf(placeholder); at >= 0; at = text.indexOf(placeholder, at + value.length)) {
        text = text.slice(0, at) + value + text.slice(at + placeholder.length)
      }
    }
    return text
  }
}

const placeholdersOf = (header: TableRow): string[] => header.cells.map((cell) => `<${cell.value}>`)

export const interpolate = (text: string, header: TableRow, row: TableRow): string =>
  filler(placeholdersOf(header), row)(text)

const STEP_TYPES = {
  [StepKeywordType.CONTEXT]: PickleStepType.CONTEXT,
  [StepKeywordType.ACTION]: PickleStepType.ACTION,
  [StepKeywordType.OUTCOME]: PickleStepType.OUTCOME,
  [StepKeywordType.UNKNOWN]: PickleStepType.UNKNOWN,
}

const pickleTags = (tags: readonly Tag[]): PickleTag[] => tags.map((tag) => ({ name: tag.name, astNodeId: tag.id }))

export function compilePickles({ feature, uri = '' }: GherkinDocument, newId: NewId): Pickle[] {
  const pickles: Pickle[] = []
  if (!feature) return pickles
  const { language } = feature

  const addScenario = (scenario: Scenario, inherited: readonly PickleTag[], background: readonly Step[]): void => {
    const ownTags = inherited.concat(pickleTags(scenario.tags))
    const shared = scenario.steps.length ? background : []
    const written = shared.concat(scenario.steps)

    const add = (tags: PickleTag[], fill: Fill, row?: TableRow): void => {
      let type = PickleStepType.UNKNOWN
      const steps = written.map((step, at): PickleStep => {
        const { keywordType = StepKeywordType.UNKNOWN } = step
        if (keywordType !== StepKeywordType.CONJUNCTION) type = STEP_TYPES[keywordType]
        const fromRow = row !== undefined && at >= shared.length
        return {
          id: newId(),
          text: fromRow ? fill(step.text) : step.text,
          type,
          argument: argumentOf(step, fromRow ? fill : asWritten),
          astNodeIds: fromRow ? [step.id, row.id] : [step.id],
        }
      })
      const astNodeIds = row ? [scenario.id, row.id] : [scenario.id]
      const { location } = row ?? scenario
      pickles.push({ id: newId(), uri, location, astNodeIds, tags, name: fill(scenario.name), language, steps })
    }

    if (scenario.examples.length === 0) add(ownTags, asWritten)
    for (const { tableHeader, tableBody, tags } of scenario.examples) {
      if (!tableHeader) continue
      const placeholders = placeholdersOf(tableHeader)
      const rowTags = ownTags.concat(pickleTags(tags))
      for (const row of tableBody) add(rowTags, filler(placeholders, row), row)
    }
  }

  const addChildren = (
    parent: Pick<typeof feature, 'children' | 'tags'>,
    outerTags: PickleTag[],
    outer: Step[],
  ): void => {
    const tags = outerTags.concat(pickleTags(parent.tags))
    let background = outer
    for (const child of parent.children) {
      if (child.background) background = background.concat(child.background.steps)
      else if (child.rule) addChildren(child.rule, tags, background)
      else if (child.scenario) addScenario(child.scenario, tags, background)
    }
  }
  addChildren(feature, [], [])
  return pickles
}

function argumentOf({ dataTable, docString }: Step, fill: Fill): PickleStepArgument | undefined {
  if (!dataTable && !docString) return undefined
  const argument: PickleStepArgument = {}
  const tableIndex = dataTable && docString && (dataTable.location.line < docString.location.line ? 1 : 2)
  if (docString) {
    argument.docString = {
      argumentIndex: tableIndex && 3 - tableIndex,
      content: fill(docString.content),
      mediaType: docString.mediaType ? fill(docString.mediaType) : undefined,
    }
  }
  if (dataTable) {
    const rows = dataTable.rows.map((row) => ({ cells: row.cells.map((cell) => ({ value: fill(cell.value) })) }))
    argument.dataTable = { argumentIndex: tableIndex, rows }
  }
  return argument
}
