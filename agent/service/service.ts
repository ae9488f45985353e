import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseEnvironment, type Environment } from '../../config/environment.ts';
import { readText } from '../../config/text.ts';
import { codeOf } from '../../hal/errors.ts';
import { isWithin, realPathOf } from '../../hal/mounts.ts';

/** What systemd gives the agent, and what it keeps from it. See systemd.exec(5). */
export interface Service {
  readonly user: string;
  readonly configPath: string | undefined;
  readonly environment: Environment;
  readonly environmentFiles: readonly string[];
  /** systemd makes these, for `user`. */
  readonly stateFolders: readonly string[];
  readonly writable: readonly string[];
  readonly readOnly: readonly string[];
  /** Folders that it sees empty, by the setting that hides them. */
  readonly hidden: Readonly<Record<string, readonly string[]>>;
}

const NAME = 'cantonnier.service';
/** The first that has a file of a name wins. */
const UNIT_FOLDERS = ['etc', 'run', 'usr/local/lib', 'usr/lib', 'lib'].map((prefix) => `${prefix}/systemd/system`);
const HOMES = ['/home', '/root', '/run/user'];
const SYSTEM = ['/usr', '/boot', '/efi'];

const isYes = (value: string): boolean => /^(1|yes|true|on)$/i.test(value);

const wordsOf = (value: string): string[] =>
  (value.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));

/** The values of each key of `[Service]`, in order. An empty one clears those before it. */
function settingsOf(texts: readonly string[]): Map<string, string[]> {
  const settings = new Map<string, string[]>();
  for (const text of texts) {
    let section = '';
    const lines = text
      .replace(/^\s*[#;].*\n?/gm, '')
      .replace(/\\\r?\n/g, ' ')
      .split('\n');
    for (const line of lines) {
      section = /^\s*\[(.*)\]/.exec(line)?.[1] ?? section;
      const [, key, value] = /^(\w+)\s*=\s*(.*)$/.exec(line.trim()) ?? [];
      if (section === 'Service' && key) settings.set(key, value ? [...(settings.get(key) ?? []), value] : []);
    }
  }
  return settings;
}

/** From the unit file's text, then its drop-ins'. */
export function parseService(texts: readonly string[]): Service {
  const settings = settingsOf(texts);
  const last = (key: string): string => settings.get(key)?.at(-1) ?? '';
  const words = (key: string): string[] => (settings.get(key) ?? []).flatMap(wordsOf);
  // A leading "-" lets a path be absent.
  const paths = (values: string[]): string[] => values.map((path) => resolve(path.replace(/^-?\+?/, '')));
  const command = words('ExecStart').flatMap((word) => word.split(/(?<=^--config)=/));
  const [system, home] = [last('ProtectSystem'), last('ProtectHome')];
  const stateFolders = words('StateDirectory').map((name) => join('/var/lib', name));
  const guarded = { strict: ['/'], full: [...SYSTEM, '/etc'] }[system] ?? (isYes(system) ? SYSTEM : []);
  return {
    user: last('User') || 'root',
    configPath: command.includes('--config') ? command[command.indexOf('--config') + 1] : undefined,
    environment: Object.fromEntries(words('Environment').map((pair) => pair.split(/=(.*)/s, 2) as [string, string])),
    environmentFiles: paths(settings.get('EnvironmentFile') ?? []),
    stateFolders,
    writable: [...stateFolders, ...paths(words('ReadWritePaths'))],
    readOnly: [...guarded, ...(home === 'read-only' ? HOMES : []), ...paths(words('ReadOnlyPaths'))],
    hidden: {
      ProtectHome: isYes(home) || home === 'tmpfs' ? HOMES : [],
      PrivateTmp: isYes(last('PrivateTmp')) ? ['/tmp', '/var/tmp'] : [],
    },
  };
}

/** A drop-in that holds a secret may be root's alone, and `status` is run by anyone. */
function readIfAllowed(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'EACCES') return '';
    throw error;
  }
}

/**
 * The installed service, if it runs on this config. Its files are read, and systemd is not asked, so that this also
 * works in an image that is being prepared.
 */
export function serviceOf(configPath: string, root = '/'): Service | null {
  const folders = UNIT_FOLDERS.map((folder) => join(root, folder));
  const first = (name: string): string[] =>
    folders
      .map((folder) => join(folder, name))
      .filter(existsSync)
      .slice(0, 1);
  const [unit] = first(NAME);
  if (unit === undefined) return null;
  const dropIns = folders
    .map((folder) => join(folder, `${NAME}.d`))
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder));
  const names = [...new Set(dropIns)].filter((name) => name.endsWith('.conf')).sort();
  const paths = [unit, ...names.flatMap((name) => first(join(`${NAME}.d`, name)))];
  const service = parseService(paths.map(readIfAllowed));
  return service.configPath !== undefined && realPathOf(service.configPath) === realPathOf(configPath) ? service : null;
}

/** Its variables, and none of the caller's shell. */
export function environmentOf({ environment, environmentFiles }: Service): Environment {
  const fromFiles = environmentFiles.filter(existsSync).map((path) => parseEnvironment(readText(path)));
  return fromFiles.reduce((all, more) => ({ ...all, ...more }), environment);
}

/** The setting that hides a path from the service, if one does. */
export function hiddenBy({ hidden }: Service, path: string): string | undefined {
  const isIn = (folder: string): boolean => isWithin(path, folder) || isWithin(realPathOf(path), folder);
  return Object.keys(hidden).find((setting) => hidden[setting]?.some(isIn));
}

/** Why the service cannot keep a store in a folder that its user could write, with the remedy. */
export function storeBarrier(service: Service, dataDir: string): string | null {
  const path = realPathOf(dataDir);
  const depthIn = (folders: readonly string[]): number =>
    Math.max(-1, ...folders.map(realPathOf).map((folder) => (isWithin(path, folder) ? folder.length : -1)));
  const setting = hiddenBy(service, dataDir);
  const usual = service.stateFolders[0] ?? '/var/lib/cantonnier';
  if (setting) {
    return `the service cannot see ${dataDir}, which ${setting} hides whatever ReadWritePaths says. Use ${usual} as data_dir`;
  }
  if (depthIn(service.readOnly) <= depthIn(service.writable)) return null;
  const line = `ReadWritePaths=${/\s/.test(path) ? `"${path}"` : path}`;
  return `the service may not write in ${dataDir}. Use ${usual} as data_dir, or run "sudo systemctl edit cantonnier" and add ${line} under [Service]`;
}
