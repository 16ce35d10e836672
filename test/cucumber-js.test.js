import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertShows, Project, scenarios, stepFile, suite } from './support/project.js'

test('world, context, wrappers and callbacks work through the cucumber-js import', async () => {
  const { said, stdout } = await suite({ a: 'I look', b: 'I forget 1' }, '', {
    'features/old.mjs': stepFile(
      `bdd.setDefinitionFunctionWrapper((code, options) => function (...args) { if (options) say('wrapped', options.label); return code.apply(this, args) })
      BeforeAll(() => { bdd.context.parameters.site = 'shop' })
      Before((_, done) => { bdd.world.user = 'ann'; setTimeout(done, 1) })
      Given('I look', { wrapperOptions: { label: 'x' } }, async () => { await sleep(1); say(bdd.world.user, bdd.world.parameters.site, bdd.world instanceof bdd.World) })
      Given('I forget {int}', { timeout: 20 }, (n, extra) => {})`,
      '@cucumber/cucumber',
    ),
  }).run()
  assert.deepEqual(said, ['wrapped x', 'ann shop true'])
  assertShows(stdout, 'last parameter was taken for a callback')
})

test('attach takes each of its forms, and a stream that is not awaited still arrives', async () => {
  const { results } = await suite(
    { a: 'I attach' },
    `import { Readable } from 'node:stream'
    Given('I attach', async function () {
      this.attach('aGk=', 'base64:image/png')
      await new Promise((done) => this.attach(Readable.from(['hi']), 'text/css', done))
      assert.throws(() => this.attach(Buffer.from('hi')), /media type/)
      await assert.rejects(bdd.wrapPromiseWithTimeout(sleep(50), 1), /within 1 milliseconds/)
      this.attach(fs.createReadStream('package.json'), { mediaType: 'application/json', fileName: 'p.json' })
    })`,
  ).run()
  const attached = results[0].attachments.map(({ mediaType, body, fileName }) => [mediaType, atob(body), fileName])
  assert.deepEqual(attached, [
    ['image/png', 'hi', undefined],
    ['text/css', 'hi', undefined],
    ['application/json', '{}', 'p.json'],
  ])
})

test('class formatters extend ours and use the helpers', async () => {
  const project = suite({ a: 'a failure', b: 'missing 1' }, '', {
    'mine.cjs': `const { ProgressFormatter, formatterHelpers } = require('@cucumber/cucumber')
    exports.default = class extends ProgressFormatter {
      logIssues(issues) { this.log('MINE '); super.logIssues(issues) }
      async finished() {
        const [{ pattern, matches }] = formatterHelpers.getUsage({ ...this.supportCodeLibrary, eventDataCollector: this.eventDataCollector })
        this.log(pattern + ' x' + matches.length)
      }
    }`,
    'json.mjs': `import { JsonFormatter } from '@cucumber/cucumber'; export default class extends JsonFormatter {}`,
  })
  const { stdout } = await project.run(['-f', './mine.cjs', '-f', '"./json.mjs":"a:b.json"', '-f', 'json:own.json'])
  assertShows(
    stdout,
    /^FU\n\nMINE Failures:\n\n1\) Scenario: a # features\/shop\.feature:3/,
    "Given('missing {int}'",
    '2 scenarios (1 failed, 1 undefined)',
    'a failure x1',
  )
  assert.equal(project.read('a:b.json'), project.read('own.json'))
})

test('a plugin hears paths and messages, and cleans up after the reports', async () => {
  const plugin = `import fs from 'node:fs'
  export default { type: 'plugin', optionsKey: 'mine', coordinator({ on, transform, options, logger }) {
    on('paths:resolve', ({ sourcePaths }) => logger.info(sourcePaths.length, 'file'))
    on('message', ({ testCaseFinished }) => testCaseFinished && logger.info('finished'))
    transform('pickles:filter', (all) => all.filter(({ location }) => location.line === options.line))
    return () => logger.info(JSON.parse(fs.readFileSync('report.json'))[0].elements[0].name)
  } }`
  const { stderr } = await suite({ a: 'a failure', b: 'a pass' }, '', { 'plugin.mjs': plugin }).run([
    '--plugin',
    './plugin.mjs',
    '--plugin-options',
    '{"mine":{"line":6}}',
    '-f',
    'json:report.json',
  ])
  assert.equal(stderr, '1 file\nfinished\nb\n')
})

test('snippets follow snippetInterface or a snippetSyntax', async () => {
  const project = suite({ a: 'missing 1' }, '', {
    'syntax.cjs': `module.exports = class { build({ functionName, generatedExpressions: [{ source }] }) { return functionName + '!' + source } }`,
  })
  assertShows(
    (await project.bdd(['-f', 'snippets', '--format-options', '{"snippetInterface":"callback"}'])).stdout,
    'function (int, callback)',
  )
  assert.equal(
    (await project.bdd(['-f', 'snippets', '--format-options', '{"snippetSyntax":"./syntax.cjs"}'])).stdout,
    'Given!missing {int}\n',
  )
})

test('a rerun file is read before it is replaced, usage marks the unused, and --publish only warns', async () => {
  const project = suite({ a: 'a pass', b: 'a failure' }, '', {
    '@rerun.txt': 'features/shop.feature:3 features/shop.feature:6\r\n',
  })
  const { names, stdout, stderr } = await project.run('@rerun.txt -f rerun:@rerun.txt -f usage --publish')
  assert.deepEqual([names, project.read('@rerun.txt')], [['a', 'b'], 'features/shop.feature:6'])
  assertShows(stdout, /I say \{\} +UNUSED/)
  assertShows(stderr, 'uploads nothing')
})

test('the API loads, plans and runs twice in one process', async () => {
  const project = new Project({
    'features/a.feature': scenarios({ a: 'I count', 'b @x': 'missing' }),
    'features/steps.mjs': stepFile(`Given('I count', () => say('ran'))`, '@cucumber/cucumber'),
    'go.cjs': `const { loadConfiguration, loadSources, loadSupport, runCucumber } = require('bdd-run/api')
    ;(async () => {
      const { runConfiguration } = await loadConfiguration({ provided: '--tags "not @x" -f json:report.json' })
      const { plan } = await loadSources(runConfiguration.sources)
      const support = await loadSupport(runConfiguration)
      const results = [await runCucumber({ ...runConfiguration, support }), await runCucumber(runConfiguration), await runCucumber({ ...runConfiguration, sources: {} })]
      console.error(JSON.stringify([plan, results.map(({ success }) => success)]))
    })()`,
  })
  const { stderr, said } = await project.start(process.execPath, ['go.cjs']).finished
  assert.deepEqual(JSON.parse(stderr), [
    [{ name: 'a', uri: 'features/a.feature', location: { line: 3, column: 3 } }],
    [true, true, false],
  ])
  assert.deepEqual(said, ['ran', 'ran', 'ran'])
})
