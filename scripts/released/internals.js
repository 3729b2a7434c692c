import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { filesIn } from '../files.js'

/* A few released tests import from inside dist/, where modules move. This points them to today's. */

const IMPORT = /^import \{([^}]+)\} from '((?:\.\.\/)+)(dist\/[^']+)'$/gm

/**
 * Each name is taken from its old module, or else from the one module that exports it. `internals`
 * settles the rest: "module#name" maps to today's "name" or "module#name", or to null if it is gone.
 */
export async function redirectInternals(root, internals) {
  const exported = await exportsIn(root)

  function locate(oldModule, oldName) {
    const old = `${oldModule}#${oldName}`
    if (internals[old] === null) return undefined
    const [name, module = oldModule] = (internals[old] ?? old).split('#').reverse()
    if (exported.get(module)?.includes(name)) return [module, name]
    const homes = [...exported.keys()].filter(home => exported.get(home).includes(name))
    if (homes.length === 1) return [homes[0], name]
    throw new Error(
      `A released test imports ${old}, and ${homes.length} modules now export ${name}. ` +
        'Say under "internals", in the list in test/released, what became of it.'
    )
  }

  function redirect(specifier, up, module) {
    const [name, local = name] = specifier.trim().split(' as ')
    const home = locate(module, name)
    // Only the tests that use it fail, and not the whole file.
    if (home === undefined) return `function ${local}() { throw new Error('${name} is gone') }`
    return `import { ${home[1]} as ${local} } from '${up}${home[0]}'`
  }

  for (const file of filesIn(root, ['test']).filter(file => file.endsWith('.js'))) {
    const code = readFileSync(join(root, file), 'utf8').replace(IMPORT, (_, names, up, module) =>
      names
        .split(',')
        .map(specifier => `${redirect(specifier, up, module)};`)
        .join(' ')
    )
    writeFileSync(join(root, file), code)
  }
}

async function exportsIn(root) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: filesIn(root, ['dist/lib', 'dist/providers']).filter(file => file.endsWith('.js')),
    outdir: 'unused',
    format: 'esm',
    metafile: true,
    write: false
  })
  return new Map(
    Object.values(metafile.outputs).map(({ entryPoint, exports }) => [entryPoint, exports])
  )
}
