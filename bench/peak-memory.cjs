// Preloaded into both runners. Prints the peak resident size of the main process, in kilobytes.
const { isMainThread } = process.getBuiltinModule('node:worker_threads')
if (isMainThread && !process.env.CUCUMBER_WORKER_ID) {
  process.on('exit', () => process.stderr.write(`peak=${process.resourceUsage().maxRSS}\n`))
}
