import { rmSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { buildCode, buildTypes } from './dist.js'

/*
 * Builds the code. --types adds the declarations. --publish builds both from nothing, with no source
 * maps, since the source to which they point is not published.
 */

const { types, publish } = parseArgs({
  options: { types: { type: 'boolean' }, publish: { type: 'boolean' } }
}).values

if (publish) rmSync('dist', { recursive: true, force: true })
await buildCode({ maps: !publish })
if (types || publish) buildTypes()
