import { nodeOf } from '../../bench/install.js'
import { executablePath } from '../../fixtures/browser/chromium.js'

/** Test options. On a developer's machine a missing browser skips the test; in CI it fails. */
export const needsChromium = { skip: !executablePath && !process.env.CI && 'no Chromium is installed' }

/** cucumber-js 13 needs Node 22. */
export const nodeForCucumber = () => (Number.parseInt(process.versions.node, 10) >= 22 ? process.execPath : nodeOf(24))
