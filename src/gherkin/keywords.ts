import { dialects } from '@cucumber/gherkin'

export type Dialect = NonNullable<(typeof dialects)[string]>

export const dialectOf = (language: string): Dialect => (dialects[language] ?? dialects.en) as Dialect

/** Longest first, since one keyword can begin with another. */
export function stepKeywords({ given, when, then, and, but }: Dialect): string[] {
  return [...new Set([...given, ...when, ...then, ...and, ...but])].sort((a, b) => b.length - a.length)
}

export function titleKeywords(dialect: Dialect): string[] {
  const { feature, rule, background, scenarioOutline, scenario, examples } = dialect
  return [...feature, ...rule, ...background, ...scenarioOutline, ...scenario, ...examples].sort(
    (a, b) => b.length - a.length,
  )
}

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')

/** The language in which the line opens a feature. Of several, the one whose keywords fit the most lines. */
export function languageOpening(line: string, source: string): string | undefined {
  const lines = source.slice(0, 10000).normalize().split('\n')
  const fit = (dialect: Dialect): number => {
    const keywords = [...stepKeywords(dialect), ...titleKeywords(dialect)]
    return lines.filter((text) => keywords.some((keyword) => text.trimStart().startsWith(keyword))).length
  }
  return Object.entries(dialects)
    .filter(([, dialect]) =>
      dialect.feature.some((keyword) => line.normalize().replace(/\s+:/, ':').startsWith(`${keyword}:`)),
    )
    .sort(([, a], [, b]) => fit(b) - fit(a))[0]?.[0]
}
