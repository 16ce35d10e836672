import assert from 'node:assert/strict'
import fs from 'node:fs'
import { test } from 'node:test'
import { assertRefused, assertShows, suite } from './support/project.js'

const FRENCH = "# language: fr\nFonctionnalité: Café\n  Scénario: crème\n    Étant donné qu'un café coûte 2 €\n"
const STEP = `Given('un café coûte {int} €', (price) => say(price))`

for (const [form, content] of Object.entries({
  'a byte-order mark and CRLF': `\ufeff${FRENCH.replaceAll('\n', '\r\n')}`,
  'UTF-16 big-endian': Buffer.from(`\ufeff${FRENCH}`, 'utf16le').swap16(),
  'UTF-16 with no mark': Buffer.from(FRENCH, 'utf16le'),
  'Windows-1252': Buffer.from(FRENCH.replace('€', '\x80'), 'latin1'),
  'CR line ends and tabs': FRENCH.replaceAll('\n', '\r').replaceAll('  ', '\t'),
  'decomposed accents': FRENCH.normalize('NFD'),
  "a word processor's spaces and apostrophe": FRENCH.replace(/(?<!language:|#) /g, '\u00a0').replace("'", '’'),
})) {
  test(`a feature saved with ${form} runs as a clean one`, async () => {
    const { said, output } = await suite(content, STEP).run()
    assert.deepEqual(said, ['2'], output)
  })
}

test('text that matches as it is arrives unchanged', async () => {
  assert.deepEqual((await suite({ a: 'I say a\u00a0b\te\u0301' }).run()).said, ['a\u00a0b\te\u0301'])
})

const THEN_A_GOOD_ONE = '  Scenario: b\n    Given a pass\n'
for (const [slip, body, ...causes] of [
  [
    'a lower-case step',
    '  Scenario: a\n    # a comment\n    given a failure\n    Then a pass\n',
    ':4:',
    'write "Given"',
  ],
  ['a lower-case step that is the only one', '  Scenario: a\n    given something new\n', ':3:'],
  ['a lower-case step further down', '  Scenario: a\n    Given a pass\n    then a failure\n', ':4:', 'write "Then"'],
  ['a misspelled step', '  Background:\n    Gvien a failure\n', ':3:', 'Write "Given"'],
  [
    'a lower-case step in an outline',
    '  Scenario Outline: a\n    WHEN a <end>\n    Then a pass\n    Examples:\n      | end |\n      | failure |\n',
    ':3:',
  ],
  ['a space before the colon', '  Scenario : a\n    Given something new\n', ':2:', 'no space before the colon'],
  ['a lower-case title', '  scenario outline: a\n    Given a failure\n', ':2:', '"Scenario Outline:"'],
  ['a missing colon', '  Scenario a\n    Given a failure\n', ':2:', 'with a colon'],
  ['a misspelled title', '  Backround:\n    Given a failure\n', ':2:', '"Background:"'],
]) {
  test(`${slip} is refused with its cause`, async () =>
    assertRefused(await suite(`Feature: F\n${body}${THEN_A_GOOD_ONE}`).run(), 'features/shop.feature', ...causes))
}

test('keywords in another language name the line to add', async () => {
  assertRefused(await suite(FRENCH.replace(/.*\n/, '')).run(), 'features/shop.feature:1', '"# language: fr"')
})

test('prose stays prose, even beside a definition that matches anything', async () => {
  const feature =
    'Feature: F\n  background: we grew\n  When users pay they smile\n  Scenario: a\n    when all is said and done\n    Given anything\n'
  const { code, stderr } = await suite(feature, 'Given(/^(.*)$/, () => {})').run()
  assert.deepEqual([code, stderr], [0, ''])
})

test('an outline with no rows gets a warning', async () => {
  const { code, stderr } = await suite(
    `Feature: F\n  Scenario Outline: a\n    Given a <end>\n    Examples:\n      | end |\n${THEN_A_GOOD_ONE}`,
  ).run()
  assert.equal(code, 0)
  assertShows(stderr, 'features/shop.feature:2', 'no rows')
})

test('every parse error is reported, and a file past 64 MB is refused', async () => {
  const project = suite('Feature: F\n  Scenario: a\n    Given a pass\n    oops\n    | a |\n    | a | b |\n', '', {
    'features/big.feature': '',
  })
  fs.truncateSync(project.path('features/big.feature'), 65 * 2 ** 20)
  assertRefused(
    await project.run(),
    'features/shop.feature:4',
    'features/shop.feature:6',
    'features/big.feature: the file is 65 MB',
  )
})
