// Installs both runners as a user would, in a cache folder outside the project.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'

const root = path.join(import.meta.dirname, '..')
export const cache = process.env.BENCH_CACHE ?? path.join(os.tmpdir(), 'bdd-bench')

const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--silent'], { cwd, encoding: 'utf8', shell: process.platform === 'win32' })

function install(name, specifier) {
  const folder = path.join(cache, name)
  fs.mkdirSync(folder, { recursive: true })
  fs.writeFileSync(path.join(folder, 'package.json'), '{}')
  npm(folder, 'install', '--no-audit', '--no-fund', '--no-package-lock', specifier)
  return folder
}

/** From npm, since as a dev dependency it would shadow `node`. */
export function nodeOf(major) {
  const name = `node-${process.platform}-${process.arch}`
  const binary = path.join(cache, `node${major}`, 'node_modules', name, 'bin', 'node')
  if (!fs.existsSync(binary)) install(`node${major}`, `${name}@${major}`)
  return binary
}

export function installRunners() {
  fs.rmSync(path.join(cache, 'bdd'), { recursive: true, force: true })
  fs.mkdirSync(cache, { recursive: true })
  const tarball = npm(root, 'pack', '--pack-destination', cache).trim().split('\n').at(-1)
  const { version } = JSON.parse(
    fs.readFileSync(path.join(root, 'node_modules/@cucumber/cucumber/package.json'), 'utf8'),
  )
  const [bdd, cucumber] = [
    install('bdd', path.join(cache, tarball)),
    install('cucumber', `@cucumber/cucumber@${version}`),
  ]
  return {
    bdd: { folder: bdd, bin: path.join(bdd, 'node_modules/bdd-run/bin/bdd.js') },
    cucumber: {
      folder: cucumber,
      bin: path.join(cucumber, 'node_modules/@cucumber/cucumber/bin/cucumber.js'),
      version,
    },
  }
}

export function installedSize({ folder }) {
  const modules = path.join(folder, 'node_modules')
  const entries = fs.readdirSync(modules, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  // A file with two names, as esbuild's binary has, is on disk once.
  const sizes = new Map(
    entries.map((entry) => fs.statSync(path.join(entry.parentPath, entry.name))).map(({ ino, size }) => [ino, size]),
  )
  const packages = entries.filter(
    (entry) => entry.name === 'package.json' && /node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+$/.test(entry.parentPath),
  )
  return { megabytes: [...sizes.values()].reduce((sum, size) => sum + size, 0) / 1e6, packages: packages.length }
}
