/** Text that every match of a RegExp must hold: a literal, all of several things, or one of several. */
export type Required = string | { all: Required[] } | { any: Required[] }

const NOTHING: Required = { all: [] }
const QUANTIFIER = /^(?:[*+?]|\{(\d+)(?:,\d*)?\})\??/
const GROUP_OPENING = /^\((?:\?(?::|<[^=!][^>]*>))?/
// An escape that runs on past its first letter. Reading too much as one escape only loses literal text.
const LONG_ESCAPE = /^\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|k<[^>]*>|\d+|[\s\S])/

/** It may say less than is true, never more: whatever it does not understand requires nothing. */
export function requiredText({ source, flags }: RegExp): Required {
  // Nested classes and inline flags change how the rest is read.
  if (flags.includes('v') || /\(\?[ims-]+:/.test(source)) return NOTHING
  const foldsUnicode = flags.includes('i') && flags.includes('u')
  let at = 0

  const alternatives = (): Required => {
    const any = [sequence()]
    while (source[at] === '|') {
      at++
      any.push(sequence())
    }
    return any.length === 1 ? (any[0] as Required) : { any }
  }

  const sequence = (): Required => {
    const all: Required[] = []
    let literal = ''
    while (at < source.length && source[at] !== '|' && source[at] !== ')') {
      const item = atom()
      const quantifier = '*+?{'.includes(source[at] ?? ' ') ? QUANTIFIER.exec(source.slice(at)) : null
      at += quantifier?.[0].length ?? 0
      const isOptional = quantifier && !quantifier[0].startsWith('+') && !Number(quantifier[1])
      if (typeof item === 'string' && !isOptional) literal += item
      if (typeof item === 'string' && !quantifier) continue
      if (literal) all.push(literal)
      literal = ''
      if (typeof item !== 'string' && !isOptional) all.push(item)
    }
    if (literal) all.push(literal)
    return { all }
  }

  const atom = (): Required => {
    const char = source[at] as string
    if (char === '(') {
      const opening = (GROUP_OPENING.exec(source.slice(at)) as RegExpExecArray)[0]
      const looksAround = source[at + opening.length] === '?'
      at += opening.length + (looksAround ? 2 : 0)
      const inner = alternatives()
      at++
      return looksAround ? NOTHING : inner
    }
    if (char === '[') {
      for (at++; at < source.length && source[at] !== ']'; at++) if (source[at] === '\\') at++
      at++
      return NOTHING
    }
    if (char === '\\') {
      const escaped = (LONG_ESCAPE.exec(source.slice(at)) as RegExpExecArray)[0]
      at += escaped.length
      return /^\\[ -/:-@[-`{-~]$/.test(escaped) ? escaped.slice(1) : NOTHING
    }
    at++
    const code = char.charCodeAt(0)
    const isSurrogate = code >= 0xd800 && code <= 0xdfff
    return '.^$'.includes(char) || isSurrogate || (foldsUnicode && code > 127) ? NOTHING : char
  }

  const required = alternatives()
  return at === source.length ? required : NOTHING
}
