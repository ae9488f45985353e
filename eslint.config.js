import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const folder = (names, message, more = {}) => ({ regex: `^(\\.\\./)+(${names})/`, message, ...more });
const officePackages = {
  regex: '^(libsql|pg|proj4|flatbush|shapefile|pdfkit|aedes|hono|@hono|prom-client|(read|write)-excel-file)(/|$)',
  message: 'The unit loads no office dependency.',
};
const layer = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [...patterns, officePackages] }] },
});

export default defineConfig(
  { ignores: ['dist', 'demo-output'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: { allowDefaultProject: ['vitest.config.ts'] } } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  layer(['hal/**/*.ts'], folder('agent|config|scripts', 'hal/ imports nothing of ours.')),
  layer(
    ['config/**/*.ts'],
    folder('agent|scripts', 'config/ may import the types of hal/ only.'),
    folder('hal', 'config/ may import the types of hal/ only.', { allowTypeImports: true }),
  ),
  layer(['agent/**/*.ts'], folder('scripts', 'agent/ may import hal/ and config/ only.')),
  layer(['agent/protocol/**/*.ts'], folder('scripts', 'agent/ may import hal/ and config/ only.'), {
    regex: '^node:',
    message: 'The protocol is pure: no I/O.',
  }),
  {
    files: ['test/**/*.ts'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
