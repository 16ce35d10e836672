import fs from 'node:fs'
import path from 'node:path'

/** Importing a built-in module runs each of its getters, which loads much that is never used. */
export const lazyBuiltIns = {
  name: 'lazy-built-ins',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path: name, kind }) =>
      kind === 'import-statement' ? { path: name, namespace: 'built-in' } : undefined,
    )
    build.onLoad({ filter: /./, namespace: 'built-in' }, ({ path: name }) => {
      const exported = Object.keys(process.getBuiltinModule(name)).filter((key) => /^[a-zA-Z]\w*$/.test(key))
      const lines = [
        `const builtIn = /* @__PURE__ */ process.getBuiltinModule('${name}')`,
        'export default builtIn',
        ...exported.map((key) => `export const ${key} = /* @__PURE__ */ (() => builtIn.${key})()`),
      ]
      return { contents: lines.join('\n') }
    })
  },
}

/** cucumber-expressions brings a polyfill for what every Node that we run on has. */
export const nativeMatchIndices = {
  name: 'native-match-indices',
  setup(build) {
    build.onResolve({ filter: /^regexp-match-indices$/ }, () => ({ path: 'match-indices', namespace: 'native' }))
    build.onLoad({ filter: /./, namespace: 'native' }, () => ({
      contents: `export default (regexp, text) => new RegExp(regexp, regexp.flags.replace('d', '') + 'd').exec(text)`,
    }))
  },
}

/** Gherkin's keywords in 80 languages are a third of the start-up code, and a run reads one language. */
export const lazyDialects = {
  name: 'lazy-dialects',
  setup(build) {
    build.onLoad({ filter: /gherkin-languages\.json$/ }, ({ path: file }) => {
      const dialects = Object.entries(JSON.parse(fs.readFileSync(file, 'utf8')))
      const texts = JSON.stringify(dialects.map(([code, dialect]) => [code, JSON.stringify(dialect)]))
      const contents = `const dialects = {}
        for (const [code, text] of ${texts}) {
          let dialect
          Object.defineProperty(dialects, code, { enumerable: true, get: () => (dialect ??= JSON.parse(text)) })
        }
        export default dialects`
      return { contents, loader: 'js' }
    })
  },
}

/**
 * esbuild makes a chunk for each set of entry points that share a module, which here means some 70
 * files at start-up. When each entry point and lazy import reaches a core whole, that core is one
 * chunk. `coresOf` gives the modules to import for each of them.
 */
export function fewChunks(entryPoints, coresOf) {
  const lazy = fs
    .readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => {
      const file = path.resolve('src', name)
      const imports = [...fs.readFileSync(file, 'utf8').matchAll(/\bimport\('(\..*?)\.js'\)/g)]
      return imports.map(([, target]) => path.resolve(path.dirname(file), `${target}.ts`))
    })
  const roots = new Set([...entryPoints.map((file) => path.resolve(file)), ...lazy])
  return {
    name: 'few-chunks',
    setup(build) {
      build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
        if (!roots.has(file)) return undefined
        const imports = coresOf(path.basename(file)).map((core) => `import ${JSON.stringify(path.resolve(core))}`)
        return { contents: [fs.readFileSync(file, 'utf8'), ...imports].join('\n'), loader: 'ts' }
      })
    },
  }
}
