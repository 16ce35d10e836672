// Node 20's test runner takes no globs, and would run the fixtures and helpers as tests if given the folder.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'

const folder = path.join(import.meta.dirname, '..', 'test')
const wanted = process.argv.slice(2)
const files = fs
  .readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.test.js') && (wanted.length === 0 || wanted.some((part) => name.includes(part))))
  .map((name) => path.join(folder, name))
if (files.length === 0) throw new Error(`No test file has ${wanted.join(' or ')} in its name.`)

const flags = ['--import', 'tsx', '--test', '--test-reporter=spec', `--test-concurrency=${os.availableParallelism()}`]
process.exitCode = spawnSync(process.execPath, [...flags, ...files.sort()], { stdio: 'inherit' }).status ?? 1
