import { readdirSync } from 'node:fs'
import js from '@eslint/js'
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript'
import { importX } from 'eslint-plugin-import-x'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'

/**
 * The parts of lib/, from the top down. Each may import only from those after it, so parts that
 * share a line cannot import each other.
 */
const LAYERS = [
  ['index.ts'],
  ['cli'],
  ['testing'],
  ['plugin'],
  ['mock'],
  ['create.ts'],
  ['api.ts'],
  ['guards', 'routes'],
  ['sign-in'],
  ['sessions'],
  ['users'],
  ['login'],
  ['web'],
  ['services.ts'],
  ['tokens'],
  ['flows'],
  ['jwt'],
  ['registry'],
  ['stores'],
  ['config'],
  ['http'],
  ['html'],
  ['util']
]
const PARTS = LAYERS.flat()
const unplaced = readdirSync(new URL('lib', import.meta.url)).filter(part => !PARTS.includes(part))
if (unplaced.length > 0) throw new Error(`Give lib/${unplaced[0]} its place in LAYERS.`)

const pathOf = part => `lib/${part}`
const filesOf = part => (part.endsWith('.ts') ? pathOf(part) : `${pathOf(part)}/**`)
const below = part => PARTS.slice(PARTS.indexOf(part) + 1)

const upwardImports = LAYERS.slice(1).flatMap((parts, index) =>
  parts.map(part => ({
    target: pathOf(part),
    // The parts below services.ts may import its type; ONLY_SERVICES_TYPE holds them to that.
    from: LAYERS.slice(0, index + 2)
      .flat()
      .filter(other => other !== part && other !== 'services.ts')
      .map(pathOf),
    message: 'A part of lib/ imports only from those below it; see docs/architecture.md.'
  }))
)

const SESSIONS_ARE_RECORDS = {
  target: pathOf('sessions'),
  from: ['login', 'web', 'flows', 'registry'].map(pathOf),
  message: 'lib/sessions knows neither a request nor a provider; that is for lib/sign-in.'
}

const ONLY_SERVICES_TYPE = {
  regex: '/services\\.js$',
  allowTypeImports: true,
  message: 'A part below lib/services.ts is handed the services, and imports only their type.'
}

export default defineConfig(
  { ignores: ['dist', '.tap', '.scratch', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'no-unused-vars': ['error', { ignoreRestSiblings: true }]
    }
  },
  {
    files: ['{lib,providers,types}/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      // An async function with no await is how a synchronous throw becomes a rejection.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/no-floating-promises': [
        'error',
        {
          allowForKnownSafePromises: [
            { from: 'package', package: 'fastify', name: ['FastifyReply', 'FastifyInstance'] }
          ]
        }
      ]
    }
  },
  {
    files: ['test/**/*.test.js'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          name: 'tap',
          message: 'Take t from test/support/tap.js, so that files can share a process.'
        }
      ]
    }
  },
  {
    files: ['lib/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()]
    },
    rules: {
      // The rule for the layers does not see `import('…').Type`.
      'no-restricted-syntax': [
        'error',
        { selector: 'TSImportType[source.value=/^\\./]', message: 'Use "import type".' }
      ],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones: [...upwardImports, SESSIONS_ARE_RECORDS] }]
    }
  },
  {
    files: ['sessions', ...below('web')].map(filesOf),
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^@?fastify',
              message: 'This part does not know Fastify; see docs/architecture.md.'
            }
          ]
        }
      ]
    }
  },
  {
    files: below('services.ts').map(filesOf),
    rules: {
      '@typescript-eslint/no-restricted-imports': ['error', { patterns: [ONLY_SERVICES_TYPE] }]
    }
  }
)
