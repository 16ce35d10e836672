import {
  CucumberExpression,
  type Expression,
  ParameterType,
  type ParameterTypeRegistry,
  RegularExpression,
} from '@cucumber/cucumber-expressions'
import type { Group, StepMatchArgument } from '@cucumber/messages'

/** The library's tree of capturing groups. */
interface GroupNode {
  source: string
  children: GroupNode[]
}

/** Fields that the library keeps private. It is bundled at one version, and a property test checks our use of them. */
interface Internals {
  treeRegexp: { groupBuilder: GroupNode }
  parameterTypes?: ParameterType<unknown>[]
}

interface NumberedGroup {
  number: number
  children: NumberedGroup[]
}

interface Parameter {
  type: ParameterType<unknown>
  name: string | undefined
  group: NumberedGroup
  /** The groups whose text the transformer gets. */
  inputs: number[]
}

const ANONYMOUS = new ParameterType<unknown>(undefined, '.*', String, (text) => text ?? null, false, false)

const undeclaredType = (name: string): ParameterType<string> =>
  new ParameterType(
    name,
    [/"[^"]*"/, /'[^']*'/, /.+?/],
    null,
    (text) => text.replace(/^"([^"]*)"$|^'([^']*)'$/, '$1$2'),
    false,
  )

/**
 * A step's pattern. The library parses it; matching runs on the native RegExp, since the library's
 * own `match()` goes through a polyfill that is ten times slower.
 */
export class StepExpression {
  readonly parsed: Expression
  readonly regexp: RegExp
  readonly #types: ParameterTypeRegistry
  #parameters: Parameter[] | undefined
  #withIndices: RegExp | undefined

  /** With `allowUndeclared`, a `{name}` that no parameter type has matches any text. */
  constructor(pattern: string | RegExp, types: ParameterTypeRegistry, allowUndeclared = false) {
    this.#types = types
    if (typeof pattern === 'string') {
      const lookupByTypeName = (name: string) => types.lookupByTypeName(name) ?? undeclaredType(name)
      const parsed = new CucumberExpression(
        pattern,
        allowUndeclared ? ({ lookupByTypeName } as ParameterTypeRegistry) : types,
      )
      this.parsed = parsed
      this.regexp = parsed.regexp
    } else {
      // A `g` or `y` RegExp remembers where it stopped, and would miss every other step.
      const source = pattern.sticky ? `^(?:${pattern.source})` : pattern.source
      this.regexp = new RegExp(source, pattern.flags.replace(/[gy]/g, ''))
      this.parsed = new RegularExpression(this.regexp, types)
    }
  }

  /** The transformed arguments of a text that matches. Any of them may be a promise. */
  argumentsFor(text: string, world: unknown): unknown[] {
    const found = this.regexp.exec(text) as RegExpExecArray
    return this.#parametersFor(text).map(({ type, inputs }) =>
      type.transform(
        world,
        inputs.map((number) => found[number] as string),
      ),
    )
  }

  /** A name that repeats is numbered: `int`, `int2`. */
  named(text: string, values: readonly unknown[]): Record<string, unknown> {
    const named: Record<string, unknown> = { ...this.regexp.exec(text)?.groups }
    const uses = new Map<string, number>()
    for (const [at, { name }] of this.#parametersFor(text).entries()) {
      if (!name) continue
      const use = (uses.get(name) ?? 0) + 1
      uses.set(name, use)
      named[use > 1 ? `${name}${use}` : name] = values[at]
    }
    return named
  }

  /** Where in the text each argument is, for messages. */
  matchArguments(text: string): StepMatchArgument[] {
    this.#withIndices ??= new RegExp(this.regexp.source, `${this.regexp.flags.replace('d', '')}d`)
    const found = this.#withIndices.exec(text) as RegExpExecArray
    const toGroup = ({ number, children }: NumberedGroup): Group => ({
      start: found.indices?.[number]?.[0],
      value: found[number],
      children: children.length ? children.map(toGroup) : undefined,
    })
    let parameters: Parameter[] = []
    try {
      parameters = this.#parametersFor(text)
    } catch {
      // Two parameter types claim one group. The step fails with that error when it runs.
    }
    return parameters.map(({ type, group }) => ({ group: toGroup(group), parameterTypeName: type.name }))
  }

  #parametersFor(text: string): Parameter[] {
    if (this.#parameters) return this.#parameters
    const { treeRegexp, parameterTypes } = this.parsed as unknown as Internals
    let count = 0
    const numbered = (node: GroupNode): NumberedGroup => ({ number: ++count, children: node.children.map(numbered) })
    this.#parameters = treeRegexp.groupBuilder.children.map((node, at) => {
      const group = numbered(node)
      const type = parameterTypes?.[at] ?? this.#types.lookupByRegexp(node.source, this.regexp, text) ?? ANONYMOUS
      const inputs = (group.children.length ? group.children : [group]).map(({ number }) => number)
      return { type, name: parameterTypes && type.name, group, inputs }
    })
    return this.#parameters
  }
}
