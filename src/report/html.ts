import { CucumberHtmlStream } from '@cucumber/html-formatter'
import type { BuiltIn } from './formatter.js'

const MARKER = { marker: 'the messages go here' }

/** The library's page around the messages. It is rendered first, so that the end can be written without waiting. */
async function pageParts(): Promise<string[]> {
  const stream = new CucumberHtmlStream().end(MARKER)
  return (await stream.toArray()).join('').split(JSON.stringify(MARKER))
}

export const html: BuiltIn = async ({ on, write }) => {
  const [head = '', tail = ''] = await pageParts()
  let separator = head
  on('message', (envelope) => {
    write(separator)
    separator = ','
    // Inside a script element, `<` could close it.
    write(JSON.stringify(envelope).replaceAll('<', '\\x3C'))
    if (envelope.testRunFinished) write(tail)
  })
}
