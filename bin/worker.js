import './compile-cache.js'

import('../dist/worker.js')
