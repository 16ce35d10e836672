import { AstBuilder, GherkinClassicTokenMatcher, GherkinInMarkdownTokenMatcher, Parser } from '@cucumber/gherkin'
import type { GherkinDocument, ParseError } from '@cucumber/messages'
import type { NewId } from '../messages/ids.js'
import { explainParseError } from './near-misses.js'
import { ForgivingTokenMatcher, mayHideKeywords } from './token-matcher.js'

export const isMarkdownFeature = (uri: string): boolean => /\.feature\.md$/i.test(uri)

export const parseError = (uri: string, line: number | undefined, message: string): ParseError => ({
  source: { uri, location: line === undefined ? undefined : { line } },
  message,
})

interface LibraryError extends Error {
  location?: { line: number; column?: number }
  errors?: LibraryError[]
}

/** Text to documents, through the official parser. */
export class FeatureParser {
  readonly #builder: AstBuilder
  readonly #language: string
  readonly #plain: GherkinClassicTokenMatcher

  constructor(language: string, newId: NewId) {
    this.#builder = new AstBuilder(newId)
    this.#language = language
    this.#plain = new GherkinClassicTokenMatcher(language)
  }

  parse(text: string, uri: string): GherkinDocument | ParseError[] {
    try {
      const document = new Parser(this.#builder, this.#matcherFor(text, uri)).parse(text)
      document.uri = uri
      return document
    } catch (thrown) {
      const all = (thrown as LibraryError).errors ?? [thrown as LibraryError]
      const errors: ParseError[] = []
      for (const { message, location } of all) {
        const { explanation, explainsTheRest } = explainParseError(message, text, this.#language)
        errors.push({ source: { uri, location }, message: explanation })
        if (explainsTheRest) break
      }
      return errors
    }
  }

  #matcherFor(text: string, uri: string): GherkinClassicTokenMatcher | GherkinInMarkdownTokenMatcher {
    if (isMarkdownFeature(uri)) return new GherkinInMarkdownTokenMatcher(this.#language)
    return mayHideKeywords(text) ? new ForgivingTokenMatcher(this.#language) : this.#plain
  }
}
