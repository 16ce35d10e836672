import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import type * as Esbuild from 'esbuild'
import { cacheFolderFor, digest, readCached, writeCached } from '../../host/cache.js'
import { decode } from '../../host/read-text.js'
import { ESBUILD_VERSION } from '../../host/version.js'
import { tsconfigFor } from './tsconfig.js'

export type Format = 'esm' | 'cjs'

const CACHE_FORMAT = 1

export const esbuild = (): typeof Esbuild => createRequire(import.meta.url)('esbuild')

interface Job {
  source: string
  options: Esbuild.TransformOptions
  cacheFile: string
  /** The first line of a cached file: all that its code depends on. */
  key: string
}

/** TypeScript to JavaScript through esbuild, with one cached result for each file, checked against its content. */
export class Compiler {
  readonly #cwd: string
  readonly #cacheFolder: string
  readonly #ready = new Map<string, string>()

  constructor(cwd: string) {
    this.#cwd = cwd
    this.#cacheFolder = path.join(cacheFolderFor(cwd), 'compiled')
  }

  compile(file: string, format: Format): string {
    const ready = format === 'esm' ? this.#ready.get(file) : undefined
    if (ready !== undefined) {
      this.#ready.delete(file)
      return ready
    }
    const job = this.#jobFor(file, format)
    return cached(job) ?? store(job, esbuild().transformSync(job.source, job.options).code)
  }

  /** Compiles ES modules ahead of their import, side by side in esbuild's own process. */
  async prepare(files: readonly string[]): Promise<void> {
    const prepareOne = async (file: string): Promise<void> => {
      const job = this.#jobFor(file, 'esm')
      this.#ready.set(file, cached(job) ?? store(job, (await esbuild().transform(job.source, job.options)).code))
    }
    // A file that fails here fails again when it is imported, where its error is reported.
    await Promise.allSettled(files.map(prepareOne))
  }

  #jobFor(file: string, format: Format): Job {
    const source = decode(fs.readFileSync(file))
    const options: Esbuild.TransformOptions = {
      loader: file.endsWith('x') ? 'tsx' : 'ts',
      format,
      platform: 'node',
      target: `node${process.versions.node}`,
      sourcefile: pathToFileURL(file).href,
      sourcemap: 'inline',
      sourcesContent: false,
      logLevel: 'silent',
      tsconfigRaw: { compilerOptions: tsconfigFor(this.#cwd).compilerOptions } as Esbuild.TsconfigRaw,
    }
    const key = `${CACHE_FORMAT} ${ESBUILD_VERSION} ${digest(JSON.stringify(options) + source)}\n`
    return {
      source,
      options,
      key,
      cacheFile: path.join(this.#cacheFolder, `${digest(file + options.target)}.${format}`),
    }
  }
}

function cached({ cacheFile, key }: Job): string | undefined {
  const stored = readCached(cacheFile)
  return stored?.startsWith(key) ? stored.slice(key.length) : undefined
}

function store({ cacheFile, key }: Job, code: string): string {
  writeCached(cacheFile, key + code)
  return code
}
