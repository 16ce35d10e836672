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

/** Replaces one column after another, as the library does, so a value may hold a later column's placeholder. */
export function interpolate(template: string, header: TableRow, row: TableRow): string {
  return header.cells.reduce(
    (text, { value }, at) => text.split(`<${value}>`).join(row.cells[at]?.value ?? ''),
    template,
  )
}

/** Fills an outline's texts for each row of one table. Each text is cut at its placeholders only once. */
function fillerFor(header: TableRow): (row: TableRow) => Fill {
  const names = header.cells.map((cell) => cell.value)
  const cuts = new Map<string, { parts: string[]; columns: number[] } | undefined>()
  const cut = (template: string) => {
    const parts = template.split(/(<[^<>]*>)/)
    const columns = parts.map((part, at) => (at % 2 ? names.indexOf(part.slice(1, -1)) : -1))
    // In `<<a>>` or beside a stray `<`, filling one placeholder can make another.
    const nests =
      parts.some((part, at) => at % 2 === 0 && part.includes('<')) || names.some((name) => /[<>]/.test(name))
    return nests ? undefined : { parts, columns }
  }

  return (row) => (template) => {
    if (!cuts.has(template)) cuts.set(template, cut(template))
    const { parts, columns } = cuts.get(template) ?? {}
    if (!parts || !columns) return interpolate(template, header, row)
    for (let at = 1; at < parts.length; at += 2) {
      const value = columns[at] === -1 ? undefined : row.cells[columns[at] as number]?.value
      if (value?.includes('<')) return interpolate(template, header, row)
      if (value !== undefined) parts[at] = value
    }
    return parts.join('')
  }
}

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
      const fillFrom = fillerFor(tableHeader)
      const rowTags = ownTags.concat(pickleTags(tags))
      for (const row of tableBody) add(rowTags, fillFrom(row), row)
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
