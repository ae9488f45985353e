import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { InputError } from '../../config/input-error.ts';
import { PACKAGE_ROOT } from '../../config/package.ts';
import { VAN_BUNDLE } from '../bundler.ts';
import { runToolchain, type Target } from './targets.ts';
import { put } from './tools.ts';

/** Each package that loads an addon. It looks for it from its main file, which therefore keeps its place. */
const MAIN_FILES = {
  'classic-level': 'index.js',
  '@serialport/bindings-cpp': 'dist/index.js',
  onoff: 'onoff.js',
  // It finds onoff's addon beside the file that called it, so that must be another file than its own.
  bindings: 'bindings.js',
};
const PREBUILT = ['classic-level', '@serialport/bindings-cpp'];

/** What is compiled into the addons, and so is in no bundle's list of inputs. */
export const COMPILED_IN = [
  'node_modules/classic-level/deps/leveldb/leveldb-1.20',
  'node_modules/classic-level/deps/snappy/snappy',
  'node_modules/napi-macros',
  'node_modules/nan',
  'node_modules/node-addon-api',
];

function installed(name: string): string {
  const folder = join(PACKAGE_ROOT, 'node_modules', name);
  if (existsSync(folder)) return folder;
  // npm drops an optional package that it could not compile.
  throw new InputError(`${folder}: is missing. Install build-essential and python3, then run "npm ci" again.`);
}

function copyPrebuilt(name: string, target: Target, modules: string): string {
  const prebuilds = join('prebuilds', target.platform);
  const file = readdirSync(join(installed(name), prebuilds)).find((each) => !each.includes('.musl.'));
  if (file === undefined) throw new Error(`${name} has no addon for ${target.platform} with glibc`);
  const addon = join(modules, name, prebuilds, file);
  mkdirSync(dirname(addon), { recursive: true });
  runToolchain(target, 'strip', ['--strip-unneeded', '-o', addon, join(installed(name), prebuilds, file)]);
  return addon;
}

/** onoff's addon is one file of C++, tied to the version of Node whose headers it is given. */
function compileEpoll(target: Target, node: string, modules: string): string {
  const addon = join(modules, 'onoff/build/Release/epoll.node');
  mkdirSync(dirname(addon), { recursive: true });
  runToolchain(target, 'g++', [
    ...['-shared', '-fPIC', '-pthread', '-O2', '-s', '-w', '-std=gnu++20', '-fno-rtti', '-fno-exceptions'],
    ...['-fstack-protector-strong', '-D_FORTIFY_SOURCE=2', '-Wl,-z,relro,-z,now'],
    ...['-DNODE_GYP_MODULE_NAME=epoll', '-DBUILDING_NODE_EXTENSION'],
    ...['-I', join(node, 'include/node'), '-I', installed('nan')],
    ...['-o', addon, join(installed('epoll'), 'src/epoll.cc')],
  ]);
  return addon;
}

/** Writes a `node_modules` in which each of these packages is one file and its addon. */
export async function installAddons(
  target: Target,
  node: string,
  modules: string,
): Promise<{ addons: string[]; bundles: Metafile[] }> {
  const addons = [...PREBUILT.map((name) => copyPrebuilt(name, target, modules)), compileEpoll(target, node, modules)];
  const bundles = await Promise.all(
    Object.entries(MAIN_FILES).map(async ([name, main]) => {
      put(join(modules, name, 'package.json'), `${JSON.stringify({ name, main })}\n`);
      const { metafile } = await build({
        ...VAN_BUNDLE,
        format: 'cjs',
        banner: {},
        external: ['bindings'],
        // Node finds a CommonJS module's exports by reading its text, which must stay plain.
        minifySyntax: false,
        entryPoints: [join(installed(name), main)],
        outfile: join(modules, name, main),
      });
      return metafile;
    }),
  );
  return { addons, bundles };
}
