// npm run bench -- [--rounds N] [name…]. docs/benchmark.md has the method.
import { execFileSync } from 'node:child_process'
import os from 'node:os'
import { parseArgs } from 'node:util'
import { installedSize, installRunners, nodeOf } from './install.js'
import { interleaved, runOnce, suiteFor } from './measure.js'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '5' } },
})
const rounds = Number(values.rounds)
const node = nodeOf(24)
const { bdd, cucumber } = installRunners()
const sizes = [bdd, cucumber].map(installedSize)

const ours = (suite, more) => ({ node, runner: bdd, suite, warmUp: {}, ...more })
const theirs = (suite, more) => ({ node, runner: cucumber, suite, ...more })
const seconds = ({ ms }) => `${(ms / 1000).toFixed(2)} s`
const times = (a, b, digits = 1) => `${(a.ms / b.ms).toFixed(digits)}×`

let headed = false
function beside(label, suite, more) {
  const { peer, cold, warm } = interleaved(rounds, {
    peer: theirs(suite, more),
    cold: ours(suite, { ...more, cold: true }),
    warm: ours(suite, more),
  })
  if (!headed)
    console.log(`| Suite | cucumber-js | bdd | Faster | bdd, cold | Faster | Peak memory |\n|${' --- |'.repeat(7)}`)
  headed = true
  const memory = `${warm.megabytes.toFixed(0)} of ${peer.megabytes.toFixed(0)} MB (${(warm.megabytes / peer.megabytes).toFixed(2)})`
  console.log(
    `| ${[label, seconds(peer), seconds(warm), times(peer, warm), seconds(cold), times(peer, cold), memory].join(' | ')} |`,
  )
}

function against(label, first, second) {
  const { a, b } = interleaved(rounds, { a: first, b: second })
  console.log(`- ${label}: ${seconds(a)} against ${seconds(b)}, ${times(a, b, 2)}`)
}

const BENCHMARKS = {
  tiny: () => beside('tiny', 'tiny'),
  typical: () => beside('typical', 'typical'),
  large: () => beside('large', 'large'),
  varied: () => beside('varied', 'varied'),
  outline: () => beside('outline', 'outline'),
  junit: () => beside('outline, with JUnit', 'outline', { args: ['-f', 'junit:junit.xml'] }),
  line: () => beside('one scenario of large', 'large', { args: ['features/d0/f0.feature:5'], steps: 8 }),
  huge: () => against('huge against large', ours('huge'), ours('large')),
  node20: () => against('large on Node 20 against Node 24', ours('large', { node: nodeOf(20) }), ours('large')),
  stale: () =>
    against(
      'an unchanged --stale run of large against a full one',
      ours('large', { args: ['--stale'], steps: 0, warmUp: { args: [], steps: undefined } }),
      ours('large'),
    ),
  csv: () => against('22,000 rows from CSV against inline', ours('csv'), ours('outline')),
  'csv-huge': () => against('220,000 rows from CSV against 22,000', ours('csv-huge'), ours('csv')),
  parallel() {
    const args = ['--parallel', '4']
    const { alone, four, peer } = interleaved(rounds, {
      alone: ours('waiting', { warmUp: undefined }),
      four: ours('waiting', { args }),
      peer: theirs('waiting', { args }),
    })
    console.log(
      `- 200 waits of 50 ms with --parallel 4: ${seconds(four)}, ${times(alone, four, 2)} as fast as in sequence; cucumber-js takes ${seconds(peer)}`,
    )
  },
  shards() {
    runOnce(ours('skewed', { args: ['-f', 'message:timings.ndjson'] }))
    const spread = (flags) => {
      const shards = Object.fromEntries(
        [1, 2, 3, 4, 5, 6, 7, 8].map((index) => [
          index,
          ours('skewed', { args: ['--shard', `${index}/8`, ...flags], steps: 'any', warmUp: undefined }),
        ]),
      )
      const ran = Object.values(shards).reduce((sum, shard) => sum + runOnce(shard).ran, 0)
      if (ran !== suiteFor(bdd, 'skewed').steps) throw new Error(`the shards ran ${ran} steps between them`)
      const all = Object.values(interleaved(rounds, shards)).map(({ ms }) => ms)
      return `${((Math.max(...all) / (all.reduce((sum, ms) => sum + ms) / all.length) - 1) * 100).toFixed(1)}%`
    }
    console.log(
      `- the slowest of 8 shards, over the mean: ${spread(['--timings', 'timings.ndjson'])} with --timings, ${spread([])} without`,
    )
  },
  size() {
    const [own, peer] = sizes.map(({ megabytes, packages }) => `${megabytes.toFixed(1)} MB in ${packages} packages`)
    console.log(`- installed: ${own}; cucumber-js: ${peer}`)
  },
}

const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name))
if (unknown) throw new Error(`There is no benchmark "${unknown}". There are: ${Object.keys(BENCHMARKS).join(', ')}.`)
const nodeVersion = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim()
console.log(
  `cucumber-js ${cucumber.version}, Node ${nodeVersion}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}, medians of ${rounds}\n`,
)
for (const name of positionals.length ? positionals : Object.keys(BENCHMARKS)) BENCHMARKS[name]()
