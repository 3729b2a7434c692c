import { build } from 'esbuild'

/*
 * Joins the compiled modules into the files that are published, with no minifying. Node takes about
 * a millisecond to load a module, and an app would load two hundred at every cold start.
 */

/** It stays a file of its own, so that the icons are read only when one is shown. */
const keepMarks = {
  name: 'keep-marks',
  setup({ onResolve }) {
    onResolve({ filter: /marks\.cjs$/ }, () => ({ path: '../lib/html/marks.cjs', external: true }))
  }
}

/** `options` are esbuild's. */
export function bundle(options) {
  return build({
    ...options,
    entryPoints: {
      index: 'dist/lib/index.js',
      providers: 'dist/providers/index.js',
      stores: 'dist/lib/stores/index.js',
      testing: 'dist/lib/testing/index.js',
      cli: 'dist/lib/cli/index.js',
      bin: 'dist/lib/cli/check/bin.js',
      // The package does not export it. With it, tests run the command in their own process.
      check: 'dist/lib/cli/check/main.js'
    },
    outdir: 'dist/bundle',
    bundle: true,
    // The entry points share their modules, and what is imported late stays apart.
    splitting: true,
    format: 'esm',
    packages: 'external',
    plugins: [keepMarks]
  })
}
