import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PACKAGE_ROOT, VERSION } from '../../config/package.ts';
import { licencesOf } from '../bundler.ts';
import { COMPILED_IN, installAddons } from './addons.ts';
import { checkLibraries, LIBRARY_DEPENDS } from './libraries.ts';
import { checkNode, fetchNode } from './node.ts';
import { bundleProgram } from './program.ts';
import { runToolchain, type Target } from './targets.ts';
import { put, readSource, runTool } from './tools.ts';

const LIB = 'usr/lib/cantonnier';
const DOC = 'usr/share/doc/cantonnier';
const MAX_BYTES_BESIDE_NODE = 15_000_000;

/** Where each file of the repository goes. */
const COPIES = {
  'usr/lib/udev/rules.d/78-cantonnier.rules': 'systemd/78-cantonnier.rules',
  'usr/lib/systemd/journald.conf.d/cantonnier.conf': 'systemd/journald.conf',
  'usr/share/lintian/overrides/cantonnier': 'scripts/deb/debian/lintian-overrides',
  [`${DOC}/examples/unit.toml`]: 'config/unit.example.toml',
};
const SERVICES = ['cantonnier.service', 'cantonnier-adopt.service'];
const MAINTAINER_SCRIPTS = ['preinst', 'postinst', 'prerm', 'postrm'];

export interface PackageOptions {
  readonly target: Target;
  /** The folder that gets the package. */
  readonly out: string;
  /** Tells apt that this build is newer than another of the same version. */
  readonly revision?: number | undefined;
  /** A Node that is already on this machine, in place of the pinned one. */
  readonly node?: string | undefined;
  readonly compress: boolean;
}

/** What the package says of itself. It comes from the last commit, so that two builds of one commit are the same. */
interface Release {
  readonly version: string;
  readonly maintainer: string;
  readonly date: string;
}

function describeRelease(revision: number | undefined): Release {
  const [maintainer = '', date = ''] = runTool('git', ['log', '-1', '--format=%an <%ae>%n%cD'], 'git').split('\n');
  // To Debian a tilde comes before anything, as a pre-release must.
  return { version: VERSION.replaceAll('-', '~') + (revision === undefined ? '' : `+${revision}`), maintainer, date };
}

async function addProgram(root: string, target: Target, node: string): Promise<void> {
  const program = await bundleProgram(join(root, LIB));
  const { addons, bundles } = await installAddons(target, node, join(root, LIB, 'node_modules'));
  const runtime = join(root, LIB, 'node');
  runToolchain(target, 'strip', ['--strip-unneeded', '-o', runtime, join(node, 'bin/node')]);
  for (const binary of [runtime, ...addons]) checkLibraries(binary, runToolchain(target, 'objdump', ['-p', binary]));
  for (const addon of addons) chmodSync(addon, 0o644);
  put(join(root, 'usr/bin/cantonnier'), `#!/bin/sh\nexec /${LIB}/node /${LIB}/cantonnier.js "$@"\n`, 0o755);

  const licences = [
    readSource('LICENSE'),
    `Node.js\n\n${readFileSync(join(node, 'LICENSE'), 'utf8')}`,
    licencesOf([program, ...bundles], COMPILED_IN),
  ];
  put(join(root, DOC, 'copyright'), licences.join('\n\n----\n\n'));
}

function addSystemFiles(root: string, { version, maintainer, date }: Release): void {
  for (const [path, source] of Object.entries(COPIES)) put(join(root, path), readSource(source));
  for (const name of SERVICES) {
    const service = readSource(`systemd/${name}`).replaceAll('/usr/local/bin/', '/usr/bin/');
    put(join(root, 'usr/lib/systemd/system', name), service);
  }
  for (const page of readdirSync(join(PACKAGE_ROOT, 'docs')).filter((name) => name.endsWith('.md'))) {
    put(join(root, DOC, page), readSource(`docs/${page}`));
  }
  const changelog = `cantonnier (${version}) stable; urgency=medium\n\n  * Version ${version}.\n\n -- ${maintainer}  ${date}\n`;
  put(join(root, DOC, 'changelog.gz'), gzipSync(changelog, { level: 9 }));
}

/** Gives the size of all but Node. */
function addControlFiles(root: string, { arch }: Target, { version, maintainer }: Release): number {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(root, path)).isFile())
    .sort();
  const bytesOf = (paths: string[]): number => paths.reduce((sum, path) => sum + statSync(join(root, path)).size, 0);
  const md5 = (path: string): string =>
    createHash('md5')
      .update(readFileSync(join(root, path)))
      .digest('hex');
  const fields: Record<string, string> = {
    VERSION: version,
    ARCH: arch,
    MAINTAINER: maintainer,
    KIB: String(Math.ceil(bytesOf(files) / 1024)),
    LIBRARIES: LIBRARY_DEPENDS,
  };
  const control = readSource('scripts/deb/debian/control').replace(
    /@([A-Z]+)@/g,
    (all, name: string) => fields[name] ?? all,
  );
  put(join(root, 'DEBIAN/control'), control);
  put(join(root, 'DEBIAN/md5sums'), files.map((path) => `${md5(path)}  ${path}\n`).join(''));
  for (const name of MAINTAINER_SCRIPTS)
    put(join(root, 'DEBIAN', name), readSource(`scripts/deb/debian/${name}`), 0o755);
  return bytesOf(files.filter((path) => path !== `${LIB}/node`));
}

export async function buildPackage(options: PackageOptions): Promise<{ path: string; bytesBesideNode: number }> {
  const { target, out, compress } = options;
  // A missing compiler is better found before the download.
  runToolchain(target, 'g++', ['--version']);
  const release = describeRelease(options.revision);
  const work = mkdtempSync(join(tmpdir(), 'cantonnier-deb-'));
  try {
    const root = join(work, 'root');
    const node = options.node === undefined ? fetchNode(target, join(work, 'node')) : checkNode(resolve(options.node));
    await addProgram(root, target, node);
    addSystemFiles(root, release);
    const bytesBesideNode = addControlFiles(root, target, release);
    if (bytesBesideNode > MAX_BYTES_BESIDE_NODE) {
      throw new Error(`the package has ${bytesBesideNode} bytes beside Node, and may have ${MAX_BYTES_BESIDE_NODE}.`);
    }
    mkdirSync(out, { recursive: true });
    const path = resolve(out, `cantonnier_${release.version}_${target.arch}.deb`);
    const env = { ...process.env, SOURCE_DATE_EPOCH: String(Date.parse(release.date) / 1000) };
    // Under another name until it is whole, so that a repository never lists half a package.
    runTool(
      'dpkg-deb',
      ['--root-owner-group', compress ? '-Zxz' : '-Znone', '--build', root, `${path}.part`],
      'dpkg',
      env,
    );
    renameSync(`${path}.part`, path);
    return { path, bytesBesideNode };
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
