import { GherkinClassicTokenMatcher } from '@cucumber/gherkin'
import { dialectOf, escapeRegExp, stepKeywords, titleKeywords } from './keywords.js'

type Token = Parameters<GherkinClassicTokenMatcher['match_StepLine']>[0]

const LOOK_ALIKES = /[\t\u00a0\u2007\u2009\u202f\u3000\ufeff\u2019\p{M}\u1160-\u11ff]/u
const SPACE = '[ \\t\\u00a0\\u2007\\u2009\\u202f\\u3000]'

/** Whether the text holds characters that can hide a keyword from the parser. */
export const mayHideKeywords = (source: string): boolean =>
  /[^\n\r -~]/.test(source) && LOOK_ALIKES.test(source.replace(/^[\t ]+/gm, ''))

const patternsByLanguage = new Map<string, [RegExp, string][]>()

function keywordPatterns(language: string): [RegExp, string][] {
  let patterns = patternsByLanguage.get(language)
  if (!patterns) {
    const dialect = dialectOf(language)
    patterns = [...titleKeywords(dialect).map((keyword) => `${keyword}:`), ...stepKeywords(dialect)].map((keyword) => {
      const forms = [keyword, keyword.normalize('NFD')].map(escapeRegExp).join('|')
      return [new RegExp(`^(?:${forms.replaceAll(' ', SPACE).replaceAll("'", "['\u2019]")})`), keyword]
    })
    patternsByLanguage.set(language, patterns)
  }
  return patterns
}

/**
 * The official matcher, which also knows a keyword typed with a tab, a no-break space, a curly
 * apostrophe or decomposed accents. The text after the keyword is left as it is.
 */
export class ForgivingTokenMatcher extends GherkinClassicTokenMatcher {
  override match_FeatureLine = (token: Token): boolean => this.#forgiving(token, super.match_FeatureLine)
  override match_RuleLine = (token: Token): boolean => this.#forgiving(token, super.match_RuleLine)
  override match_BackgroundLine = (token: Token): boolean => this.#forgiving(token, super.match_BackgroundLine)
  override match_ScenarioLine = (token: Token): boolean => this.#forgiving(token, super.match_ScenarioLine)
  override match_ExamplesLine = (token: Token): boolean => this.#forgiving(token, super.match_ExamplesLine)
  override match_StepLine = (token: Token): boolean => this.#forgiving(token, super.match_StepLine)

  #forgiving(token: Token, match: (token: Token) => boolean): boolean {
    const line = token.line as { trimmedLineText: string }
    const typed = line.trimmedLineText
    if (LOOK_ALIKES.test(typed)) {
      const { dialectName } = this as unknown as { dialectName: string }
      const found = keywordPatterns(dialectName).find(([pattern]) => pattern.test(typed))
      if (found) line.trimmedLineText = typed.replace(found[0], () => found[1])
    }
    const matched = match.call(this, token)
    line.trimmedLineText = typed
    return matched
  }
}
