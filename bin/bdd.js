#!/usr/bin/env node
import './compile-cache.js'

import('../dist/cli.js').then(({ main }) => main(process.argv.slice(2)))
