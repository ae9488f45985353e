import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../config/package.ts';
import { licencesOf, VAN_BUNDLE } from './bundler.ts';

// The last step of the build. It replaces the compiled entry of `cantonnier run` with one file that holds only the
// code that is used, which starts sooner and takes less of the board's memory than some 400 modules.

const { metafile } = await build({
  ...VAN_BUNDLE,
  entryPoints: ['scripts/unit/run.ts'],
  outfile: 'dist/scripts/unit/run.js',
});
writeFileSync(join(PACKAGE_ROOT, 'dist/scripts/unit/run.licences.txt'), licencesOf([metafile]));
