// As a cucumber-js suite has it, with only the import changed.
import {
  After,
  Before,
  BeforeAll,
  context,
  type DataTable,
  defineParameterType,
  Formatter,
  formatterHelpers,
  Given,
  HookTarget,
  type IConfiguration,
  type IFormatterOptions,
  type ITestCaseHookParameter,
  type IWorld,
  type IWorldOptions,
  parallelCanAssignHelpers,
  Status,
  setDefinitionFunctionWrapper,
  setParallelCanAssign,
  setWorldConstructor,
  World,
  world,
} from 'bdd-run'
import { loadConfiguration, type Plugin, runCucumber } from 'bdd-run/api'

class Shop extends World<{ site: string }> {
  basket: string[]
  constructor(options: IWorldOptions<{ site: string }>) {
    super(options)
    this.basket = [options.parameters.site]
  }
}
setWorldConstructor(Shop)
setDefinitionFunctionWrapper((code: () => void) => code)
setParallelCanAssign(parallelCanAssignHelpers.atMostOnePicklePerTag(['@db']))
defineParameterType({ name: 'day', regexp: /\d+/, transformer: (text) => new Date(text) })

Given('{int} of {string}', function (this: Shop, count: number, name: string, table: DataTable) {
  this.basket.push(name.repeat(count), table.hashes()[0].name)
})
Given<Shop>(/x/, { timeout: 1, wrapperOptions: {} }, function () {
  this.attach(this.parameters.site, { mediaType: 'text/plain' })
})
Given('untyped {int}', function (this: IWorld, count) {
  this.anything = count + world.other
})
Before((_, done) => done())
BeforeAll({ on: HookTarget.COORDINATOR }, () => context.parameters.site)
After({ tags: '@x' }, async function (this: Shop, { result, error }: ITestCaseHookParameter) {
  if (result?.status === Status.FAILED) await this.attach(Buffer.from(error.message), 'image/png')
})

export const profile: Partial<IConfiguration> = { paths: ['features'], format: [['json', 'out.json']], parallel: 2 }
export const plugin: Plugin = {
  type: 'plugin',
  coordinator: ({ transform }) => transform('pickles:filter', (all) => all.slice(1)),
}
export const run = async () => (await runCucumber((await loadConfiguration()).runConfiguration)).success

export class Mine extends Formatter {
  constructor(options: IFormatterOptions) {
    super(options)
    this.log(formatterHelpers.formatLocation({ uri: this.eventDataCollector.getPickle('1').uri, line: 1 }))
  }
}
