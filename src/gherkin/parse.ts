import { AstBuilder, GherkinInMarkdownTokenMatcher, Parser } from '@cucumber/gherkin'
import type { GherkinDocument, ParseError } from '@cucumber/messages'
import type { NewId } from '../messages/ids.js'
import { explainParseError } from './near-misses.js'
import { QuickParser } from './quick-parser.js'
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
  readonly #quick: QuickParser

  constructor(language: string, newId: NewId) {
    this.#builder = new AstBuilder(newId)
    this.#language = language
    this.#quick = new QuickParser(language, newId)
  }

  parse(text: string, uri: string): GherkinDocument | ParseError[] {
    try {
      const document = this.#parseQuickly(text, uri) ?? new Parser(this.#builder, this.#matcherFor(uri)).parse(text)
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

  #parseQuickly(text: string, uri: string): GherkinDocument | undefined {
    try {
      return isMarkdownFeature(uri) || mayHideKeywords(text) ? undefined : this.#quick.parse(text)
    } catch {
      return undefined
    }
  }

  #matcherFor(uri: string): ForgivingTokenMatcher | GherkinInMarkdownTokenMatcher {
    return new (isMarkdownFeature(uri) ? GherkinInMarkdownTokenMatcher : ForgivingTokenMatcher)(this.#language)
  }
}
