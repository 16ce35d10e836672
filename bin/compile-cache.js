// Node 22 and later can keep compiled code between runs. It would give V8's coverage wrong counts.
if (!process.env.NODE_V8_COVERAGE) process.getBuiltinModule('node:module').enableCompileCache?.()
