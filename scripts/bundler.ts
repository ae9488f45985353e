import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BuildOptions, Metafile } from 'esbuild';
import { PACKAGE_ROOT } from '../config/package.ts';

/** How the van's code is bundled, for npm's package and for Debian's. */
export const VAN_BUNDLE = {
  absWorkingDir: PACKAGE_ROOT,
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
} satisfies BuildOptions;

/** The licences of the packages that went into these bundles, and of `moreFolders`, each under its name. */
export function licencesOf(bundles: readonly Metafile[], moreFolders: readonly string[] = []): string {
  const packages = bundles
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
  return [...new Set([...packages, ...moreFolders])]
    .sort()
    .flatMap((folder) =>
      readdirSync(join(PACKAGE_ROOT, folder))
        .filter((name) => /^(licen[cs]e|copying)/i.test(name))
        .map(
          (name) =>
            `${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(PACKAGE_ROOT, folder, name), 'utf8')}`,
        ),
    )
    .join('\n\n----\n\n');
}
