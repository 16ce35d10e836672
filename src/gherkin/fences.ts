import { dialectOf, languageOpening } from './keywords.js'

const FENCE = /^\s*(`{3,}|~{3,})\s*([^`\s]*)[^`]*$/

/**
 * The Gherkin in a Markdown file's `gherkin` fences, as one text for each feature. Every other line
 * is blank, so the parser's line numbers are the file's. A fence with no `Feature:` line continues
 * the feature above it; if there is none, the file's name titles one.
 */
export function fencedFeatures(markdown: string, title: string, language: string): string[] {
  const lines = markdown.split(/\r?\n/)
  const features: string[][] = []
  for (const { start, end } of gherkinFences(lines)) {
    const body = lines.slice(start, end)
    const opening = body.map((line) => line.trim()).find((line) => line && !/^[#@]/.test(line))
    if (opening === undefined) continue
    const opensFeature = languageOpening(opening, '') !== undefined
    if (opensFeature || features.length === 0) features.push([])
    const feature = features.at(-1) ?? []
    if (!opensFeature && feature.length === 0) feature[start - 1] = `${dialectOf(language).feature[0]}: ${title}`
    for (const [offset, line] of body.entries()) feature[start + offset] = line
  }
  return features.map((feature) => `${Array.from(feature, (line) => line ?? '').join('\n')}\n`)
}

function* gherkinFences(lines: string[]): Generator<{ start: number; end: number }> {
  for (let at = 0; at < lines.length; at++) {
    const [, marker, info = ''] = FENCE.exec(lines[at] ?? '') ?? []
    if (!marker) continue
    const start = at + 1
    const depth = (lines[at] ?? '').indexOf(marker)
    // A deeper run of backticks is a doc string inside the fence.
    const closes = new RegExp(`^\\s{0,${depth + 3}}${marker}${marker[0]}*\\s*$`)
    do at++
    while (at < lines.length && !closes.test(lines[at] ?? ''))
    if (info.toLowerCase() === 'gherkin') yield { start, end: at }
  }
}
