import assert from 'node:assert/strict'
import { PassThrough } from 'node:stream'
import { test } from 'node:test'
import { runCucumber } from 'bdd-run/api'
import fc from 'fast-check'
import { Parser } from 'tap-parser'
import { Project, scenarios, stepFile, suite } from '../support/project.js'

const awkward = fc.constantFrom(
  '<',
  '&',
  '"',
  ']]>',
  '# SKIP',
  '\\',
  '{',
  '\n',
  '\r',
  '...',
  '  ---',
  '\x1b[31m',
  '\0',
  '\ud800',
  '\uffff',
  '\u2028',
  '\x85',
  'not ok',
)
const anyText = fc
  .array(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 4 })), { maxLength: 6 })
  .map((parts) => parts.join(''))

test('any text gives well-formed JUnit and TAP', async () => {
  const project = new Project({
    'features/steps.mjs': stepFile(
      `Given('it {word} {}', function (end) { const { text } = this.parameters; if (end === 'skips') current.skip(text); throw Object.assign(new Error(text), { name: text }) })`,
    ),
  })
  const property = fc.asyncProperty(anyText, anyText, async (text, name) => {
    const line = `x${name.replace(/[\r\n\u2028\u2029\0]/g, '')}x`
    project.write({
      'features/a.feature': `Feature: ${line}\n  Scenario: ${line}\n    Given it fails ${line}\n  Scenario: ${line}\n    Given it skips ${line}\n`,
    })
    const formats = { stdout: 'summary', files: { 'junit.xml': 'junit', 'out.tap': 'tap' } }
    await runCucumber(
      { runtime: { worldParameters: { text } }, formats },
      { cwd: project.dir, stdout: new PassThrough().resume(), env: {} },
    )

    assert.deepEqual(
      project.junit().cases.map(({ red }) => red),
      [true, false],
    )
    const events = Parser.parse(project.read('out.tap'), { strict: true })
    const { count, fail, skip, todo, failures } = events.find(([kind]) => kind === 'complete')[1]
    assert.deepEqual([count, fail, skip, todo, failures.length, failures[0].diag.status], [2, 1, 1, 0, 1, 'failed'])
    assert.ok(!events.some(([kind]) => kind === 'extra' || kind === 'child'))
  })
  await fc.assert(property, { seed: 3, numRuns: 100 })
})

const STEPS = `Given('it is {word}', (status) => status); Given('twice', () => {}); Given(/^twice$/, () => {})
Given('flaky', () => assert.ok(current.attempt)); Given('stray', () => { Promise.reject(new Error()) })
After('@bad-hook', () => assert.fail()); AfterAll(() => assert.ok(!process.env.BAD_END))`

test('for any mix of outcomes, the exit code, the summary and JUnit agree', async () => {
  const step = fc.oneof(
    { weight: 3, arbitrary: fc.constant('a pass') },
    {
      weight: 2,
      arbitrary: fc.constantFrom('a failure', 'missing', 'twice', 'it is pending', 'it is skipped', 'flaky', 'stray'),
    },
  )
  const scenario = fc.tuple(
    fc.constantFrom('', '', '', ' @skip', ' @expect-failure', ' @bad-hook'),
    fc.array(step, { minLength: 1, maxLength: 2 }),
  )
  const flags = fc.subarray(['--no-strict', '--retry=1', '--fail-fast', '--dry-run', '--repeat=2'], { maxLength: 2 })
  const project = suite({}, STEPS)
  const codes = new Set()
  const property = fc.asyncProperty(
    fc.array(scenario, { minLength: 1, maxLength: 3 }),
    flags,
    fc.constantFrom('', '', '', 'yes'),
    async (all, args, badEnd) => {
      project.write({
        'features/shop.feature': scenarios(
          Object.fromEntries(all.map(([tag, steps], at) => [`s${at}${tag}`, steps.join('; ')])),
        ),
      })
      const { code, stdout } = await project.bdd([...args, '-f', 'junit:junit.xml'], { BAD_END: badEnd })
      const [, total, detail] = /^(\d+) scenarios? \((.*)\)$/m.exec(stdout)
      const count = (status) => Number(new RegExp(`(\\d+) ${status}`).exec(detail)?.[1] ?? 0)
      const [lenient, dry] = [args.includes('--no-strict'), args.includes('--dry-run')]
      const red =
        count('failed') +
        (lenient ? 0 : count('pending')) +
        (lenient && dry ? 0 : count('undefined') + count('ambiguous'))
      const errors = Number(stdout.includes('AfterAll hook failed'))

      const junit = project.junit()
      assert.deepEqual([junit.tests, junit.failures, junit.errors].map(Number), [Number(total) + errors, red, errors])
      assert.equal(junit.cases.filter((testCase) => testCase.red).length, red + errors)
      assert.equal(code, red + errors > 0 ? 1 : 0)
      codes.add(code)
    },
  )
  await fc.assert(property, { seed: 4, numRuns: 30 })
  assert.equal(codes.size, 2)
})
