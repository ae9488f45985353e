import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { VERSION } from '../../config/package.ts';
import { ROOT } from '../support/tools.ts';

/** Builds the packages and a fresh Debian 12, once for all the proofs. */
export default function prepare({ provide }) {
  if (process.getuid?.() !== 0) throw new Error('These proofs start containers. Run them as root.');
  const kept = process.env.CANTONNIER_PROOF_DIR;
  const folder = kept ? resolve(kept) : mkdtempSync(join(tmpdir(), 'cantonnier-proof-'));
  mkdirSync(folder, { recursive: true });

  const build = (version: string, arch: string, ...flags: string[]) => {
    const path = join(folder, `cantonnier_${version}_${arch}.deb`);
    const args = [join(ROOT, 'dist/scripts/deb/main.js'), '--out', folder, '--arch', arch, ...flags];
    if (!existsSync(path)) execFileSync(process.execPath, args, { stdio: 'inherit' });
    return path;
  };
  provide('packages', {
    amd64: build(VERSION, 'amd64'),
    arm64: build(VERSION, 'arm64'),
    newer: build(`${VERSION}+1`, 'amd64', '--revision', '1', '--no-compress'),
  });

  const debian = join(folder, 'debian');
  if (!existsSync(debian)) {
    const include = '--include=systemd,systemd-sysv,dbus,sudo,tzdata';
    execFileSync('debootstrap', ['--variant=minbase', include, 'bookworm', `${debian}.part`]);
    renameSync(`${debian}.part`, debian);
  }
  provide('debian', debian);
  return () => void (kept || rmSync(folder, { recursive: true }));
}
