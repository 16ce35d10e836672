// cucumber-js's API groups the settings that we keep flat.
import type { Settings } from '../config/settings.js'

export interface ISourcesCoordinates {
  defaultDialect: string
  paths: string[]
  names: string[]
  tagExpression: string
  order: Settings['order']
  shard?: string
}

export interface ISupportCodeCoordinates {
  requireModules: string[]
  requirePaths: string[]
  importPaths: string[]
  loaders: string[]
}

/** Step files that are loaded. Pass it as `support` to run them again. */
export interface ISupportCodeLibrary {
  readonly originalCoordinates: ISupportCodeCoordinates
}

/** cucumber-js's keys, and any other setting of ours. */
export interface IRunOptionsRuntime extends Partial<Settings> {
  filterStacktraces?: boolean
}

export interface IRunOptionsFormats {
  stdout: string
  /** A formatter's name for each file. */
  files: Record<string, string>
  publish: object | false
  options: Record<string, unknown>
}

export interface IRunConfiguration {
  sources: ISourcesCoordinates
  support: Partial<ISupportCodeCoordinates>
  runtime: IRunOptionsRuntime
  formats: IRunOptionsFormats
  plugins?: { specifiers: string[]; options: Record<string, unknown> }
}

export interface IRunOptions extends Omit<IRunConfiguration, 'support'> {
  support: Partial<ISupportCodeCoordinates> | ISupportCodeLibrary
}

export function runConfigurationOf(settings: Settings, formats: { name: string; file?: string }[]): IRunConfiguration {
  const {
    language,
    paths,
    name,
    tags,
    order,
    shard,
    requireModule,
    require,
    import: importPaths,
    loader,
    ...rest
  } = settings
  const { format: _, formatOptions, publish, plugin, pluginOptions, backtrace, ...runtime } = rest
  return {
    sources: { defaultDialect: language, paths, names: name, tagExpression: tags, order, shard },
    support: { requireModules: requireModule, requirePaths: require, importPaths, loaders: loader },
    runtime: { ...runtime, filterStacktraces: !backtrace },
    formats: {
      stdout: formats.findLast(({ file }) => !file)?.name ?? 'progress-bar',
      files: Object.fromEntries(formats.flatMap(({ name: formatter, file }) => (file ? [[file, formatter]] : []))),
      publish: publish && {},
      options: formatOptions,
    },
    plugins: { specifiers: plugin, options: pluginOptions },
  }
}

type Loose = { [Key in keyof IRunConfiguration]?: Partial<IRunConfiguration[Key]> }

export function settingsOf({
  sources = {},
  support = {},
  runtime = {},
  formats = {},
  plugins = {},
}: Loose): Partial<Settings> {
  const { filterStacktraces, ...rest } = runtime
  return {
    ...rest,
    backtrace: filterStacktraces === false,
    language: sources.defaultDialect,
    paths: sources.paths,
    name: sources.names,
    tags: sources.tagExpression,
    order: sources.order,
    shard: sources.shard,
    requireModule: support.requireModules,
    require: support.requirePaths,
    import: support.importPaths,
    loader: support.loaders,
    format: [
      ...(formats.stdout ? [[formats.stdout] as const] : []),
      ...Object.entries(formats.files ?? {}).map(([file, name]) => [name, file] as const),
    ],
    formatOptions: formats.options,
    publish: !!formats.publish,
    plugin: plugins.specifiers,
    pluginOptions: plugins.options,
  }
}
