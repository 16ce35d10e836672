import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { writeSuite } from './suites.js'

const written = new Map()
const { CI, GITHUB_ACTIONS, NODE_OPTIONS, NODE_COMPILE_CACHE, ...env } = process.env

export function suiteFor(runner, name) {
  const dir = path.join(runner.folder, 'suites', name)
  if (!written.has(dir)) {
    fs.rmSync(dir, { recursive: true, force: true })
    written.set(dir, writeSuite(dir, name))
  }
  return { dir, steps: written.get(dir) }
}

/** Times one whole process, and throws unless it passed and ran every step that it should. */
export function runOnce({ node, runner, suite, args = [], cold, steps }) {
  const { dir, steps: allSteps } = suiteFor(runner, suite)
  // Node's compile cache goes in the temporary folder, and ours in node_modules.
  const temporary = path.join(dir, '.tmp')
  if (cold)
    for (const folder of [temporary, path.join(dir, 'node_modules')])
      fs.rmSync(folder, { recursive: true, force: true })
  fs.mkdirSync(temporary, { recursive: true })

  const preload = ['-r', path.join(import.meta.dirname, 'peak-memory.cjs')]
  const argv = [...preload, runner.bin, ...args, '-i', 'features/**/*.ts', '-f', 'summary']
  const started = performance.now()
  const { status, stdout, stderr } = spawnSync(node, argv, {
    cwd: dir,
    encoding: 'utf8',
    env: { ...env, TMPDIR: temporary },
  })
  const ms = performance.now() - started

  const ran = [...stderr.matchAll(/ran=(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0)
  if (status !== 0 || (steps !== 'any' && ran !== (steps ?? allSteps))) {
    throw new Error(`${suite}: exit code ${status}, and ${ran} of ${steps ?? allSteps} steps ran\n${stdout}${stderr}`)
  }
  return { ms, ran, megabytes: Number(/peak=(\d+)/.exec(stderr)[1]) / 1024 }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Runs the commands in turn, round after round, so that a slow spell of the machine falls on them all. */
export function interleaved(rounds, commands) {
  const samples = Object.fromEntries(Object.keys(commands).map((name) => [name, []]))
  for (const command of Object.values(commands)) if (command.warmUp) runOnce({ ...command, ...command.warmUp })
  for (let round = 0; round < rounds; round++) {
    for (const [name, command] of Object.entries(commands)) samples[name].push(runOnce(command))
  }
  const medians = (runs) => ({
    ms: median(runs.map(({ ms }) => ms)),
    megabytes: median(runs.map(({ megabytes }) => megabytes)),
  })
  return Object.fromEntries(Object.entries(samples).map(([name, runs]) => [name, medians(runs)]))
}
