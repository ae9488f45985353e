import { join } from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, it } from 'vitest';
import { layers } from '../eslint.layers.js';
import { ROOT } from './support/tools.ts';

function complaints(file: string, code: string) {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: tseslint.parser },
    plugins: { layout: { rules: { layers } } },
    rules: { 'layout/layers': 'error' },
  };
  return new Linter({ cwd: ROOT }).verify(code, config, join(ROOT, file)).map(({ message }) => message);
}

it.each([
  ['hal/modem/a.ts', "import type { A } from '../../config/unit.ts'"],
  ['config/a.ts', "import { a } from '../hal/clock.ts'"],
  ['agent/a.ts', "import { a } from '../office/lists.ts'"],
  ['agent/a.ts', "type A = import('../office/point.ts').Point"],
  ['agent/a.ts', 'await import(`../office/lists.ts`)'],
  ['office/geo/a.ts', "import { a } from '../../agent/protocol/rules.ts'"],
  ['agent/doctor/a.ts', "import { a } from 'proj4'"],
  ['agent/protocol/a.ts', "import { a } from 'node:fs'"],
  ['office/results/a.ts', "import { a } from '../geo/crs.ts'"],
  ['office/geo/a.ts', "export { a } from '../results/rates.ts'"],
  ['office/survey/a.ts', "await import('../backend/backend.ts')"],
  ['office/report/a.ts', "import type { A } from '../../office/backend/api.ts'"],
  ['office/backend/store/a.ts', "import { a } from '../../../agent/store/ledger.ts'"],
  ['office/fleet/a.ts', "import { a } from '../../scripts/output.ts'"],
  ['scripts/commands/a.ts', "import { a } from '../../office/report/report.ts'"],
])('the linter refuses, in %s: %s', (file, code) => {
  expect(complaints(file, code)).toEqual([expect.stringContaining('may not import')]);
});

it.each([
  ['config/a.ts', "import type { A } from '../hal/clock.ts'"],
  ['office/backend/progress/a.ts', "import { a } from '../../report/progress.ts'"],
  ['scripts/commands/a.ts', "await import('../../office/report/report.ts')"],
])('the linter allows, in %s: %s', (file, code) => {
  expect(complaints(file, code)).toEqual([]);
});
