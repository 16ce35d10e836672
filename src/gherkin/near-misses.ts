import { nearest } from '../diagnostics/wording.js'
import { type Dialect, dialectOf, languageOpening, stepKeywords, titleKeywords } from './keywords.js'

export interface NearMiss {
  /** The keyword as Gherkin wants it. */
  keyword: string
  /** What follows the keyword. */
  rest: string
  advice: string
  /** The keyword is spelled right, and only its case, spacing or colon is off. */
  spelledRight: boolean
}

/** A line that almost opens a Scenario, a Background or the like. */
export function nearTitle(line: string, dialect: Dialect): NearMiss | undefined {
  const keywords = titleKeywords(dialect)
  const [, before, rest = ''] = /^([^:：]{2,40})[:：](.*)$/.exec(line) ?? []
  if (before !== undefined) {
    const typed = before.trim().replace(/\s+/g, ' ').normalize()
    const keyword = nearest(typed.replace(/ ?\d+$/, ''), keywords, 0.2)
    if (keyword) {
      const spelledRight = keyword.toLowerCase() === typed.toLowerCase()
      const advice = keyword === typed ? `Write "${keyword}:", with no space before the colon.` : `Write "${keyword}:".`
      return { keyword, rest, advice, spelledRight }
    }
  }
  const keyword = keywords.find((word) => line === word || line.startsWith(`${word} `) || line.startsWith(`${word};`))
  if (!keyword) return undefined
  return {
    keyword,
    rest: line.slice(keyword.length),
    advice: `Write "${keyword}:", with a colon.`,
    spelledRight: false,
  }
}

/** A line that almost opens with a step keyword. */
export function nearStep(line: string, dialect: Dialect): NearMiss | undefined {
  const keywords = stepKeywords(dialect)
    .map((keyword) => keyword.trim())
    .filter((keyword) => keyword !== '*')
  for (const keyword of keywords) {
    const typed = line.slice(0, keyword.length)
    if (typed.toLowerCase() !== keyword.toLowerCase()) continue
    const rest = line.slice(keyword.length)
    const advice =
      typed === keyword ? `Write "${keyword}" and then a space.` : `Keywords are case-sensitive: write "${keyword}".`
    return { keyword, rest: rest.replace(/^[\s:,]+/, ''), advice, spelledRight: /^[\s:]/.test(rest) }
  }
  const [, word = '', rest = ''] = /^(\S{3,})\s+(.*)$/.exec(line) ?? []
  const keyword =
    word &&
    nearest(
      word,
      keywords.filter((candidate) => candidate.length > 3),
      0.2,
    )
  return keyword ? { keyword, rest, advice: `Write "${keyword}".`, spelledRight: false } : undefined
}

const EXPECTED: [token: string, words: string][] = [
  ['#FeatureLine', '"Feature:"'],
  ['#StepLine', 'a step'],
  ['#TableRow', 'a table row'],
  ['#ExamplesLine', '"Examples:"'],
  ['#ScenarioLine', '"Scenario:"'],
  ['#TagLine', 'a tag'],
]

/** The parser's message in a user's words, with the likely cause. */
export function explainParseError(
  message: string,
  source: string,
  defaultLanguage: string,
): { explanation: string; explainsTheRest?: boolean } {
  const plain = message.replace(/^\(-?\d+:-?\d+\): /, '')
  if (/^unexpected end of file.*#DocStringSeparator/.test(plain)) {
    return { explanation: 'the file ends inside a doc string. Close it with the mark that opened it.' }
  }
  if (plain.startsWith('unexpected end of file'))
    return { explanation: 'the file ends after a tag, which tags nothing.' }
  if (plain.startsWith('inconsistent cell count')) {
    return { explanation: `${plain}. Give this row as many cells as the first, and end it with "|".` }
  }
  if (plain.startsWith('Language not supported')) return { explanation: `${plain}. See bdd --i18n-languages.` }
  const [, expected, line] = /^expected: (.*?), got '([\s\S]*)'$/.exec(plain) ?? []
  if (expected === undefined || line === undefined) return { explanation: plain }

  const choices = EXPECTED.filter(([token]) => expected.includes(token)).map(([, words]) => words)
  const problem = `expected ${choices.join(', ').replace(/, ([^,]*)$/, ' or $1')}, but found "${line.slice(0, 200)}".`
  const language = /^\s*#\s*language\s*:\s*([\w-]+)/m.exec(source)?.[1] ?? defaultLanguage
  const beforeFeature = expected.includes('#FeatureLine')
  const spoken = beforeFeature ? languageOpening(line, source) : undefined
  if (spoken && !dialectOf(language).feature.some((keyword) => line.normalize().startsWith(keyword))) {
    const advice = `That is ${dialectOf(spoken).name}: make "# language: ${spoken}" the file's first line.`
    return { explanation: `${problem} ${advice}`, explainsTheRest: true }
  }
  const miss = nearTitle(line, dialectOf(language)) ?? (beforeFeature ? undefined : nearStep(line, dialectOf(language)))
  const advice = miss && !line.startsWith(`${miss.keyword}:`) ? miss.advice : 'Move it, or make it a comment with "#".'
  return { explanation: `${problem} ${advice}`, explainsTheRest: beforeFeature }
}
