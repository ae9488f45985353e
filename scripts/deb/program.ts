import { join, relative } from 'node:path';
import { build, type Metafile, type Plugin } from 'esbuild';
import { PACKAGE_ROOT, VERSION } from '../../config/package.ts';
import { VAN_BUNDLE } from '../bundler.ts';
import { WHERE_THE_OFFICE_IS } from '../commands/van-only.ts';
import { put } from './tools.ts';

const VAN_CODE = /^(hal|agent|config|scripts\/(unit|commands))\//;

/** A command reaches the office's code only through `import()`, which here leads to a refusal. */
const withoutOffice: Plugin = {
  name: 'without-office',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind, importer, path, resolveDir }) => {
      const isCommand = relative(PACKAGE_ROOT, importer).startsWith('scripts/commands/');
      if (kind !== 'dynamic-import' || !isCommand) return null;
      return VAN_CODE.test(relative(PACKAGE_ROOT, join(resolveDir, path)))
        ? null
        : { path: 'office', namespace: 'absent' };
    });
    bundler.onLoad({ filter: /^office$/, namespace: 'absent' }, () => ({
      resolveDir: PACKAGE_ROOT,
      contents: `import { InputError } from './config/input-error.ts';
        throw new InputError(${JSON.stringify(`this use of the command ${WHERE_THE_OFFICE_IS}`)});`,
    }));
  },
};

/** Writes the van's commands into `folder`, in pieces, so that each command loads only its own. */
export async function bundleProgram(folder: string): Promise<Metafile> {
  const { metafile, outputFiles } = await build({
    ...VAN_BUNDLE,
    entryPoints: ['scripts/cantonnier.ts'],
    outdir: folder,
    splitting: true,
    plugins: [withoutOffice],
    write: false,
  });
  // The entry's first line asks for a Node on the path, and a unit has none.
  for (const { path, text } of outputFiles) put(path, text.replace(/^#!.*\n/, ''));
  const manifest = { name: 'cantonnier', version: VERSION, type: 'module', vanOnly: true };
  put(join(folder, 'package.json'), `${JSON.stringify(manifest)}\n`);
  return metafile;
}
