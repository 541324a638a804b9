import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The folders of lib, top first. Each may import only those after it. */
const LAYERS = [
  'openapi',
  'controller',
  'middleware',
  'formats',
  'resource',
  'query',
  'adapters',
  'stores',
  'testing',
  'http',
  'core',
];

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const upward = (layer) => ({
  regex: `^(\\.\\./)+(${['index\\.js', ...LAYERS.slice(0, LAYERS.indexOf(layer)).map((name) => `${name}/`)].join('|')})`,
  message: 'Imports point downward: see CONTRIBUTING.md.',
});
const sibling = (regex) => ({ regex, message: 'A middleware works alone, so it imports no other.' });

export default defineConfig(
  { ignores: ['dist', 'bench/build', '.examples', '**/node_modules'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['lib/**/*.ts', 'demo/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  LAYERS.map((layer) => forbid([`lib/${layer}/**`], upward(layer))),
  forbid(['lib/middleware/*.ts'], upward('middleware'), sibling('^\\./')),
  forbid(['lib/middleware/*/*.ts'], upward('middleware'), sibling('^\\.\\./[^.]')),
  forbid(['lib/core/**'], upward('core'), { regex: '^express$', message: 'core knows nothing of HTTP.' }),
  forbid(['demo/**'], { regex: '/(lib|dist)/', message: 'The demo uses the public names only.' }),
);
