#!/usr/bin/env node
const { enableCompileCache } = process.getBuiltinModule?.('node:module') ?? {}
// Cached code would give V8's coverage wrong counts.
if (!process.env.NODE_V8_COVERAGE) enableCompileCache?.()

import('../dist/cli.js').then(({ main }) => main(process.argv.slice(2)))
