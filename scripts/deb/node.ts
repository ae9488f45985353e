import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../config/input-error.ts';
import { NODE_VERSION, type Target } from './targets.ts';
import { runTool } from './tools.ts';

const lockSchema = z.object({ packages: z.record(z.string(), z.object({ integrity: z.string().optional() })) });

/** Gives a folder laid out as Node's own archives are. npm's cache spares the next build the download. */
export function fetchNode(target: Target, folder: string): string {
  const name = `node-${target.platform}`;
  // Without --force, npm refuses a package that is made for another processor.
  const flags = ['--force', '--ignore-scripts', '--package-lock', '--prefer-offline', '--no-audit', '--no-fund'];
  runTool('npm', ['install', '--prefix', folder, ...flags, `${name}@${NODE_VERSION}`], 'npm');
  // npm has checked the download against the digest that it notes here.
  const { packages } = lockSchema.parse(JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8')));
  if (packages[`node_modules/${name}`]?.integrity !== target.nodeIntegrity) {
    throw new Error(
      `${name}@${NODE_VERSION} has another digest than the one in scripts/deb/targets.ts. It was not used.`,
    );
  }
  return join(folder, 'node_modules', name);
}

export function checkNode(folder: string): string {
  const missing = ['bin/node', 'include/node/node.h', 'LICENSE'].find((path) => !existsSync(join(folder, path)));
  if (missing)
    throw new InputError(`${folder}: has no ${missing}. Name the folder that an archive of Node unpacks to.`);
  return folder;
}
