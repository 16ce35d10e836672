import type { Background, Examples, Feature, GherkinDocument, Rule, Scenario } from '@cucumber/messages'
import { childrenOf } from '../messages/lineage.js'
import { type Dialect, dialectOf, stepKeywords } from './keywords.js'
import { nearStep, nearTitle } from './near-misses.js'
import { interpolate } from './pickles.js'

/** A description line that looks like Gherkin with a typing mistake, which the parser would silently drop. */
export interface Slip {
  uri: string
  line: number
  message: string
  severity: 'error' | 'warning'
  /** When given, the line is a slip only if a step definition matches this text. Otherwise it is prose. */
  onlyIfDefined?: string
}

type Described = Feature | Rule | Background | Scenario | Examples

export function findSlips({ feature, uri = '' }: GherkinDocument, source: string): Slip[] {
  if (!feature) return []
  const nodes = new Set<Described>([feature])
  for (const { rule } of feature.children) if (rule) nodes.add(rule)
  for (const { background, scenario } of childrenOf(feature)) {
    for (const node of [background, scenario, ...(scenario?.examples ?? [])]) if (node?.description) nodes.add(node)
  }
  const described = [...nodes].filter((node) => node.description)
  if (described.length === 0) return []

  const sourceLines = source.split('\n')
  return described.flatMap((node) => {
    let line = node.location.line
    const lines = node.description.split('\n').flatMap((raw) => {
      const text = raw.trim()
      if (!text) return []
      while (line < sourceLines.length && sourceLines[line]?.trim() !== text) line++
      return [{ text, line: ++line }]
    })
    return slipsIn(node, lines, dialectOf(feature.language)).map((slip) => ({ ...slip, uri }))
  })
}

function slipsIn(node: Described, lines: { text: string; line: number }[], dialect: Dialect): Omit<Slip, 'uri'>[] {
  const steps = 'steps' in node ? node.steps : undefined
  const keywords = stepKeywords(dialect).filter((keyword) => keyword !== '* ')
  const stepText = (text: string): string | undefined => {
    const keyword = keywords.find((word) => text.startsWith(word))
    return keyword && text.slice(keyword.length).trim()
  }

  const slips: Omit<Slip, 'uri'>[] = []
  for (const [at, { text, line }] of lines.entries()) {
    const title = nearTitle(text, dialect)
    if (title) {
      const message = `"${text}" is read as description, so what it opens would never run. ${title.advice}`
      const below = lines.slice(at + 1).map((next) => next.text)
      const firstStep = below.map(stepText).find((found) => found !== undefined)
      const opensRows = dialect.examples.includes(title.keyword) && below.some((next) => next.startsWith('|'))
      const onlySpaced = /^\s+[:：]|^：/.test(text.slice(title.keyword.length)) && text.startsWith(title.keyword)
      const opensScenario = [...dialect.scenario, ...dialect.scenarioOutline].includes(title.keyword)
      const opensSteps = opensScenario
        ? firstStep !== undefined || onlySpaced
        : dialect.given.some((word) => word !== '* ' && below[0]?.startsWith(word))
      const certain = title.spelledRight && (opensSteps || opensRows)
      if (certain) return [...slips, { line, message, severity: 'error' }]
      if (firstStep !== undefined) slips.push({ line, message, severity: 'error', onlyIfDefined: firstStep })
    } else if (steps) {
      const step = nearStep(text, dialect)
      if (!step) continue
      const message = `"${text}" is read as description, so this step would never run. ${step.advice}`
      const opensWithGiven = at === 0 && dialect.given.some((keyword) => keyword.trim() === step.keyword)
      const certain = steps.length === 0 && step.spelledRight && opensWithGiven
      slips.push({
        line,
        message,
        severity: 'error',
        onlyIfDefined: certain ? undefined : withFirstRow(node, step.rest),
      })
    } else if (slips.length === 0 && stepText(text) !== undefined) {
      const message = `"${text}" is outside any scenario, so it is read as description and does not run.`
      slips.push({ line, message, severity: 'warning', onlyIfDefined: stepText(text) })
    }
  }
  return slips
}

function withFirstRow(node: Described, text: string): string {
  const examples = 'examples' in node ? node.examples.find((block) => block.tableBody.length > 0) : undefined
  const [row] = examples?.tableBody ?? []
  return examples?.tableHeader && row ? interpolate(text, examples.tableHeader, row) : text
}

/** An outline with no rows runs nothing, or runs once with its placeholders unfilled. */
export function emptyOutlines({ feature, uri = '' }: GherkinDocument): Slip[] {
  if (!feature) return []
  const { scenarioOutline, scenario: plainKeywords } = dialectOf(feature.language)
  return childrenOf(feature).flatMap(({ scenario }) => {
    if (!scenario) return []
    const isOutline = scenarioOutline.includes(scenario.keyword) && !plainKeywords.includes(scenario.keyword)
    if (!isOutline && scenario.examples.length === 0) return []
    if (scenario.examples.some((examples) => examples.tableBody.length > 0)) return []
    const effect = scenario.examples.length ? 'it does not run' : 'it runs once, with its placeholders unfilled'
    const message = `the outline "${scenario.name}" has no rows of examples, so ${effect}.`
    return [{ uri, line: scenario.location.line, message, severity: 'warning' as const }]
  })
}
