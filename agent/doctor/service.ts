import { accessSync, constants } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { ENVIRONMENT_FILE } from '../../config/environment.ts';
import type { UnitConfig } from '../../config/unit.ts';
import { readConfig } from '../config.ts';
import { findAccount, isRoot } from '../service/account.ts';
import { actAsAgent } from '../service/owner.ts';
import { environmentOf, hiddenBy, serviceOf, type Service } from '../service/service.ts';
import { failure, ok, warning, type Finding } from './finding.ts';

/** A config as the service will read it. */
export interface Installation {
  readonly config: UnitConfig;
  /** Null if no installed service runs on this config. */
  readonly service: Service | null;
  /** The config, and the files that the agent must read with it. */
  readonly files: readonly string[];
}

export function readInstallation(configPath: string): Installation {
  const service = serviceOf(configPath);
  const files = new Set([resolve(configPath)]);
  const locate = (named: string): string => {
    const path = resolve(dirname(configPath), named);
    // systemd reads that one, as root.
    if (basename(path) !== ENVIRONMENT_FILE) files.add(path);
    return path;
  };
  const environment = service && isRoot() ? environmentOf(service) : process.env;
  return { config: readConfig(configPath, { locate, environment }), service, files: [...files] };
}

function may(mode: number, path: string): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

/** The file, or the outermost folder on the way to it, that this process may not open. */
function obstacleTo(path: string, mode: number = constants.R_OK): string | null {
  if (may(mode, path)) return null;
  return (dirname(path) === path ? null : obstacleTo(dirname(path), constants.X_OK)) ?? path;
}

/** From here on, the process has the agent's rights and no more. */
export function* checkAsAgent({ config, service, files }: Installation): Generator<Finding> {
  const expected = service && findAccount(service.user);
  if (service && !expected) {
    yield failure('user', `the service runs as ${service.user}, who does not exist. Install the package again`);
  } else if (expected && !isRoot() && expected.uid !== process.getuid?.()) {
    yield warning('user', `the service runs as ${expected.name}, whose rights are not yours. Run this with sudo`);
  }
  const change = actAsAgent(service, config.dataDir);
  if (change) {
    yield ok(
      'user',
      `checking as ${change.account.name}, who ${service ? 'runs the service' : 'owns the data folder'}`,
    );
    if (change.filesGiven > 0)
      yield ok('user', `${change.filesGiven} files of the store were root's, and no longer are`);
  }
  for (const path of files) {
    const setting = service && hiddenBy(service, path);
    const obstacle = obstacleTo(path);
    if (setting) {
      yield failure('config', `the service cannot see ${path}, which ${setting} hides. Move it to /etc/cantonnier`);
    } else if (change && obstacle !== null) {
      const { name, gid } = change.account;
      const remedy = `sudo chgrp ${gid} '${obstacle}' && sudo chmod g+rX '${obstacle}'`;
      yield failure('config', `${name} cannot read ${path}, so the agent would not start. Run "${remedy}"`);
    }
  }
}
