import assert from 'node:assert/strict'
import { test } from 'node:test'
import { DataTable } from 'bdd-run'
import { z } from 'zod'
import { assertShows, suite } from './support/project.js'

const table = new DataTable([
  ['name', 'n'],
  ['pear', '1'],
  ['plum', '2'],
])

test('a table reads as rows, objects or pairs', () => {
  assert.deepEqual(table.rows(), [
    ['pear', '1'],
    ['plum', '2'],
  ])
  assert.deepEqual(table.hashes()[1], { name: 'plum', n: '2' })
  assert.deepEqual(table.rowsHash(), { name: 'n', pear: '1', plum: '2' })
  assert.deepEqual(table.transpose().raw()[0], ['name', 'pear', 'plum'])
  assert.throws(() => table.transpose().rowsHash(), /exactly two columns/)
})

test('parse types the rows, and places each bad cell in the feature', async () => {
  assert.deepEqual(table.parse(z.object({ n: z.coerce.number() })), [{ n: 1 }, { n: 2 }])
  const feature =
    'Feature: F\n  Scenario: a\n    Given rows\n      | n |\n      | 1 |\n      # a comment\n      | x |\n'
  const project = suite(
    feature,
    `import { z } from 'zod'\nGiven('rows', (rows) => { rows.parse(z.object({ n: z.coerce.number() })) })`,
  ).link('zod')
  assertShows((await project.run()).stdout, 'features/shop.feature:7: column "n" is "x"')
})

test('diff accepts the same rows as objects or arrays, with or without the header', () => {
  for (const same of [
    [
      { name: 'pear', n: 1, id: 9 },
      { name: 'plum', n: 2 },
    ],
    [
      ['pear', 1],
      ['plum', 2],
    ],
    table.raw(),
  ]) {
    assert.doesNotThrow(() => table.diff(same))
    assert.throws(() => table.diff(same.toReversed()), /The table differs/)
    assert.doesNotThrow(() => table.diff(same.toReversed(), { ordered: false }))
  }
})

test('diff marks changed, missing and extra rows in an aligned table', () => {
  const message = `The table differs: 1 changed row, 1 missing row, 1 extra row.
- expected  + actual
  | name   | n     |
- | pear   | 1     |
- | plum   | 2     |
+ | plum   | 3     |
+ | quince | false |`
  assert.throws(
    () =>
      table.diff([
        { name: 'plum', n: 3 },
        { name: 'quince', n: false },
      ]),
    { message },
  )
  assert.throws(
    () =>
      table.diff(
        [
          ['pear', 1],
          ['pear', 1],
          ['plum', 2],
        ],
        { ordered: false },
      ),
    /1 extra row/,
  )
})
