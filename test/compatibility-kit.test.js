// Each sample of the Cucumber Compatibility Kit must give the kit's messages.
import assert from 'node:assert/strict'
import fs from 'node:fs'
import path from 'node:path'
import { test } from 'node:test'
import { Project, root } from './support/project.js'
import { readMessages } from './support/reports.js'

const samples = path.join(root, 'node_modules/@cucumber/compatibility-kit/features')

// The samples are written for the kit's own runner, whose API differs from ours in this one name.
const FAKE_CUCUMBER = `export * from 'bdd-run'\nexport { defineParameterType as ParameterType } from 'bdd-run'`

/** Ids become their order of appearance, so that references are still checked. */
function comparable(messages) {
  const ids = new Map()
  const renamed = (id) => ids.get(id) ?? ids.set(id, ids.size).get(id)
  const clean = (value, key, parent) => {
    if (/^id$|Id$/.test(key)) return renamed(value)
    if (key.endsWith('Ids')) return value.map(renamed)
    if (key === 'uri') return path.basename(value)
    // Times, the machine, and wording that each implementation chooses.
    if (
      ['timestamp', 'duration', 'meta', 'stackTrace', 'snippets'].includes(key) ||
      (key === 'message' && parent.status === 'FAILED')
    )
      return typeof value
    if (Array.isArray(value)) return value.map((item) => clean(item, '', value))
    if (typeof value !== 'object') return value
    return Object.fromEntries(
      Object.keys(value)
        .sort()
        .map((name) => [name, clean(value[name], name, value)]),
    )
  }
  return messages.map((message) => clean(message, ''))
}

for (const name of fs.readdirSync(samples)) {
  test(name, { skip: name === 'test-run-exception' && "it needs a flag of the kit's own runner" }, async () => {
    const project = new Project({
      'package.json': '{ "type": "module" }',
      'node_modules/@cucumber/fake-cucumber/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/@cucumber/fake-cucumber/index.js': FAKE_CUCUMBER,
    })
    fs.cpSync(path.join(samples, name), project.path('features'), { recursive: true })
    const { messages, output } = await project.run(
      project.read(`features/${name}.arguments.txt`).split(/\s+/).filter(Boolean),
    )
    assert.ok(messages.length > 3, output)
    assert.deepEqual(comparable(messages), comparable(readMessages(project.read(`features/${name}.ndjson`))))
  })
}
