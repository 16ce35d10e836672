// Bundles src/ into dist/. A run then reads a few files and not hundreds, which is most of its start-up.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import * as esbuild from 'esbuild'

process.chdir(path.join(import.meta.dirname, '..'))
const require = createRequire(import.meta.url)
const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'))

// These read files of their own, or are loaded so seldom that a copy would only add weight.
const EXTERNAL = [
  '@cucumber/html-formatter',
  'cjs-module-lexer',
  'esbuild',
  'fast-glob',
  'get-tsconfig',
  'picomatch',
  'tsx',
]

const replacements = {
  name: 'replacements',
  setup(build) {
    // Importing a built-in module runs each of its getters, which loads much that is never used.
    build.onResolve({ filter: /^node:/ }, ({ path: name, kind, namespace }) =>
      kind === 'import-statement' && namespace === 'file' ? { path: name, namespace: 'built-in' } : undefined,
    )
    build.onLoad({ filter: /./, namespace: 'built-in' }, ({ path: name }) => {
      const exported = Object.keys(require(name)).filter((key) => /^[a-zA-Z]\w*$/.test(key))
      const lazily = exported.map((key) => `export const ${key} = /* @__PURE__ */ (() => module.${key})()`)
      return {
        contents: [
          `const module = /* @__PURE__ */ process.getBuiltinModule('${name}')`,
          'export default module',
          ...lazily,
        ].join('\n'),
      }
    })
    // Every Node that we run on has match indices of its own.
    build.onResolve({ filter: /^regexp-match-indices$/ }, () => ({ path: 'match-indices', namespace: 'native' }))
    build.onLoad({ filter: /./, namespace: 'native' }, () => ({
      contents: `export default (regexp, text) => new RegExp(regexp, regexp.flags.replace('d', '') + 'd').exec(text)`,
    }))
  },
}

fs.rmSync('dist', { recursive: true, force: true })
const { metafile } = await esbuild.build({
  entryPoints: {
    index: 'src/index.ts',
    api: 'src/api.ts',
    cli: 'src/cli/main.ts',
    worker: 'src/worker.ts',
    'thread-hooks': 'src/support/loading/thread-hooks.ts',
    'formatter-kit': 'src/compat/formatter-kit.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: EXTERNAL,
  plugins: [replacements],
  define: {
    BUILD_VERSION: JSON.stringify(readJson('package.json').version),
    BUILD_ESBUILD_VERSION: JSON.stringify(esbuild.version),
  },
  // Bundled CommonJS packages require only Node's own modules.
  banner: { js: 'const require = process.getBuiltinModule;' },
  metafile: true,
  logLevel: 'warning',
})

for (const name of ['index', 'api'])
  fs.writeFileSync(`dist/${name}.cjs`, `module.exports = { ...require('./${name}.js') }\n`)

const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
)
const notices = [...bundled].sort().map((folder) => {
  const { name, version, license } = readJson(`${folder}/package.json`)
  const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
  return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(`${folder}/${file}`, 'utf8').trim() : ''}`
})
fs.writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  `These packages are bundled in this folder.\n\n${notices.join('\n\n---\n\n')}\n`,
)

if (!process.argv.includes('--no-types')) {
  const typescript = path.dirname(require.resolve('typescript/package.json'))
  execFileSync(process.execPath, [path.join(typescript, readJson(`${typescript}/package.json`).bin.tsc)], {
    stdio: 'inherit',
  })
  // As CommonJS, one set of declarations serves both `import` and `require`.
  fs.writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n')
}
