import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { PACKAGE_ROOT } from '../config/package.ts';

// The last step of the build. It replaces the compiled entry of `cantonnier run` with one file that holds only the
// code that is used, which starts sooner and takes less of the board's memory than some 400 modules.

const { metafile } = await build({
  absWorkingDir: PACKAGE_ROOT,
  entryPoints: ['scripts/unit/run.ts'],
  outfile: 'dist/scripts/unit/run.js',
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  // Names are kept for the stack trace of an internal error.
  minifyWhitespace: true,
  minifySyntax: true,
  // These find a native binding beside themselves.
  external: ['classic-level', '@serialport/bindings-cpp'],
  banner: {
    js: "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);",
  },
  legalComments: 'none',
  metafile: true,
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
);
const licences = [...packages].sort().flatMap((folder) =>
  readdirSync(join(PACKAGE_ROOT, folder))
    .filter((name) => /^licen[cs]e/i.test(name))
    .map(
      (name) =>
        `${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(PACKAGE_ROOT, folder, name), 'utf8')}`,
    ),
);
writeFileSync(join(PACKAGE_ROOT, 'dist/scripts/unit/run.licences.txt'), licences.join('\n\n----\n\n'));
