// The official parser, with its hottest paths trimmed. Its grammar, matcher and builder decide everything;
// these classes only spare it closures, maps and regular expressions. It stops at the first error, and the
// stock parser then gives the messages. A property test holds the two to the same documents.
import { AstBuilder, GherkinClassicTokenMatcher, Parser } from '@cucumber/gherkin'
import GherkinLine from '@cucumber/gherkin/dist/GherkinLine.js'
import { RuleType, Token, TokenType } from '@cucumber/gherkin/dist/Parser.js'
import type { GherkinDocument, Step, TableRow } from '@cucumber/messages'
import type { NewId } from '../messages/ids.js'

type Context = { tokenQueue: Token[]; tokenScanner: { lines: string[]; lineNumber: number } }

/** The library's classes as they are at run time, where nothing is private. */
const opened = <Members>(base: unknown) => base as new (...args: unknown[]) => Members

const SPACE = 0x20
const NEEDS_UNESCAPING = /[\\\t\v\f\r\u0085\u00a0]/

class QuickLine {
  readonly trimmedLineText: string
  readonly isEmpty: boolean
  readonly indent: number

  constructor(
    readonly lineText: string,
    readonly lineNumber: number,
  ) {
    this.trimmedLineText = lineText.trimStart()
    this.isEmpty = this.trimmedLineText.length === 0
    this.indent = lineText.length - this.trimmedLineText.length
  }

  startsWith(prefix: string): boolean {
    return this.trimmedLineText.charCodeAt(0) === prefix.charCodeAt(0) && this.trimmedLineText.startsWith(prefix)
  }

  startsWithTitleKeyword(keyword: string): boolean {
    return this.startsWith(keyword) && this.trimmedLineText[keyword.length] === ':'
  }

  getTableCells(): { column: number; text: string }[] {
    const text = this.trimmedLineText
    if (NEEDS_UNESCAPING.test(text)) return [...GherkinLine.prototype.getTableCells.call(this)]
    const cells = []
    for (let start = 1, bar = text.indexOf('|', 1); bar > 0; start = bar + 1, bar = text.indexOf('|', start)) {
      let end = bar
      while (start < end && text.charCodeAt(start) === SPACE) start++
      while (end > start && text.charCodeAt(end - 1) === SPACE) end--
      cells.push({ column: this.indent + start + 1, text: text.slice(start, end) })
    }
    return cells
  }
}
Object.setPrototypeOf(QuickLine.prototype, GherkinLine.prototype)

interface BuilderMembers {
  newId: NewId
  reset(): void
  startRule(rule: RuleType): void
  endRule(): void
  build(token: Token): void
  getCells(token: Token): TableRow['cells']
  ensureCellCount(rows: TableRow[]): void
  currentNode(): { add(rule: RuleType, node: unknown): void }
}

/** Most lines are steps with no table or doc string, which need no node of their own in the builder's tree. */
class QuickBuilder extends opened<BuilderMembers>(AstBuilder) {
  private inPlainStep = false
  private rows: TableRow[] = []
  private stepLine: Token | undefined

  override reset(): void {
    super.reset()
    this.rows = []
    this.inPlainStep = false
  }

  override startRule(rule: RuleType): void {
    if (this.inPlainStep) {
      super.startRule(RuleType.Step)
      super.build(this.stepLine as Token)
    }
    this.inPlainStep = rule === RuleType.Step
    if (!this.inPlainStep) super.startRule(rule)
  }

  override build(token: Token): void {
    if (this.inPlainStep && token.matchedType === TokenType.StepLine) this.stepLine = token
    else if (token.matchedType === TokenType.TableRow)
      this.rows.push({ id: '', location: token.location, cells: this.getCells(token) })
    else if (token.matchedType !== TokenType.Empty) super.build(token)
  }

  /** A long table's tokens are let go row by row, and not kept to its end. */
  getTableRows(): TableRow[] {
    const rows = this.rows.splice(0)
    for (const row of rows) row.id = this.newId()
    this.ensureCellCount(rows)
    return rows
  }

  override endRule(): void {
    if (this.inPlainStep) this.endPlainStep()
    else super.endRule()
  }

  private endPlainStep(): void {
    this.inPlainStep = false
    const {
      location,
      matchedKeyword: keyword = '',
      matchedKeywordType: keywordType,
      matchedText: text = '',
    } = this.stepLine as Token
    const step: Step = {
      id: this.newId(),
      location,
      keyword,
      keywordType,
      text,
      dataTable: undefined,
      docString: undefined,
    }
    this.currentNode().add(RuleType.Step, step)
  }
}

type Matches = Record<
  'match_EOF' | 'match_TableRow' | 'match_DocStringSeparator' | 'match_StepLine',
  (token: Token) => boolean
>

interface ParserMembers {
  builder: QuickBuilder
  tokenMatcher: Matches
  stopAtFirstError: boolean
  parse(text: string): GherkinDocument
}

export class QuickParser extends opened<ParserMembers>(Parser) {
  constructor(language: string, newId: NewId) {
    super(new QuickBuilder(newId), new GherkinClassicTokenMatcher(language))
    this.stopAtFirstError = true
  }

  readToken({ tokenQueue, tokenScanner: scanner }: Context): Token | undefined {
    if (tokenQueue.length > 0) return tokenQueue.shift()
    const text = scanner.lines[scanner.lineNumber++]
    const line = text === undefined ? null : new QuickLine(text, scanner.lineNumber)
    return new Token(line as unknown as GherkinLine, { line: scanner.lineNumber, column: 0 })
  }

  startRule(_: Context, rule: RuleType): void {
    this.builder.startRule(rule)
  }

  endRule(): void {
    this.builder.endRule()
  }

  build(_: Context, token: Token): void {
    this.builder.build(token)
  }

  match_EOF(_: Context, token: Token): boolean {
    return this.tokenMatcher.match_EOF(token)
  }

  match_TableRow(_: Context, token: Token): boolean {
    return !token.isEof && this.tokenMatcher.match_TableRow(token)
  }

  match_DocStringSeparator(_: Context, token: Token): boolean {
    return !token.isEof && this.tokenMatcher.match_DocStringSeparator(token)
  }

  match_StepLine(_: Context, token: Token): boolean {
    return !token.isEof && this.tokenMatcher.match_StepLine(token)
  }
}
