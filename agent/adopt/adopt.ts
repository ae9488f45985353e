import { chmodSync, chownSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ENVIRONMENT_FILE } from '../../config/environment.ts';
import { fileError, InputError } from '../../config/input-error.ts';
import { replaceFile, syncFolder, type Rights } from '../../config/replace-file.ts';
import { readText } from '../../config/text.ts';
import type { UnitConfig } from '../../config/unit.ts';
import { messageOf } from '../../hal/errors.ts';
import { isInRam, realPathOf } from '../../hal/mounts.ts';
import { findAccount, isRoot, SERVICE_USER } from '../service/account.ts';
import { readConfig, readLocation } from '../config.ts';
import {
  allFilesIn,
  CERTIFICATE_NAME,
  CONFIG_NAME,
  finishRemoval,
  foldersIn,
  isEnrolled,
  KEY_NAME,
  refuseNamesakes,
  removeFromCard,
  type CardFolder,
} from './card.ts';
import { checkCredentials } from './credentials.ts';
import { isAuthorityKey, isUnitKey, secretsAmong, type Secret } from './secrets-left.ts';

// A power cut may come at any point. Nothing leaves the card until all is synced to its new place, and this runs
// before the agent at each start, so the next start does the same again. What is left of a half-removed folder is
// the same as what is installed.

const NOTE_NAME = 'cantonnier.txt';

interface Delivery {
  readonly config: UnitConfig;
  /** Each file of the card and where it goes, the config last. */
  readonly moves: ReadonlyMap<string, string>;
}

/** Null if the unit has none that works, which a folder may well be there to mend. */
function installedConfig(configPath: string): UnitConfig | null {
  try {
    return readConfig(configPath);
  } catch {
    return null;
  }
}

/** Checks the config as it will be once the folder's files lie over the unit's, and so learns which of them it uses. */
function examine({ path, files }: CardFolder, configPath: string): Delivery {
  const configFolder = dirname(configPath);
  const newConfig = files.get(CONFIG_NAME);
  if (newConfig === undefined && !existsSync(configPath)) {
    throw new InputError(`${path}: has no ${CONFIG_NAME}, and this unit has none yet. Copy the whole folder.`);
  }
  const { id } = readLocation(newConfig ?? configPath);
  // Release 0.1.0's manual named a unit's certificate and key after its id.
  const renewed = new Map([
    [`${id}.crt`, files.get(CERTIFICATE_NAME)],
    [`${id}.key`, files.get(KEY_NAME)],
  ]);
  const moves = new Map<string, string>();
  const locate = (named: string): string => {
    const target = resolve(configFolder, named);
    const name = basename(target);
    const onCard = dirname(target) === configFolder ? (files.get(name.toLowerCase()) ?? renewed.get(name)) : undefined;
    if (onCard !== undefined) moves.set(onCard, target);
    // An error about a file that is in neither place must name the one where it was to be.
    return onCard ?? (dirname(target) === configFolder && !existsSync(target) ? join(path, name) : target);
  };
  const next = readConfig(newConfig ?? configPath, { locate, environment: {} });
  const environment = files.get(ENVIRONMENT_FILE);
  if (environment !== undefined) moves.set(environment, join(configFolder, ENVIRONMENT_FILE));

  const key = files.get(KEY_NAME);
  if (key !== undefined && !moves.has(key)) {
    throw new InputError(
      `${key}: ${newConfig ?? configPath} does not use it. Under [mqtt], write cert_file = "unit.crt" and key_file = "${KEY_NAME}".`,
    );
  }
  checkCredentials(path, next, installedConfig(configPath), key !== undefined);
  if (newConfig !== undefined) moves.set(newConfig, configPath);
  return { config: next, moves };
}

/** Root's, and readable by the service's group: the agent needs its key, but has no business changing it. */
function prepareFolder(folder: string): Rights {
  const isNew = mkdirSync(folder, { recursive: true }) !== undefined;
  const { uid, gid } = statSync(folder);
  const owner = isRoot() ? { uid: 0, gid: findAccount(SERVICE_USER)?.gid ?? gid } : undefined;
  if (isNew) {
    chownSync(folder, uid, owner?.gid ?? gid);
    chmodSync(folder, 0o750);
    syncFolder(dirname(folder));
  }
  return owner ? { mode: 0o640, owner } : { mode: 0o600 };
}

function install({ moves }: Delivery, configFolder: string): void {
  try {
    const rights = prepareFolder(configFolder);
    for (const [from, to] of moves) {
      // As UTF-8 with plain line ends, whatever the laptop's editor made of it.
      const text = readText(from).replace(/\r\n?/g, '\n');
      const old = existsSync(to) ? readFileSync(to, 'utf8') : text;
      if (old !== text) replaceFile(`${to}.replaced`, old, rights);
      replaceFile(to, text, rights);
    }
  } catch (error) {
    throw error instanceof InputError ? error : fileError(configFolder, error);
  }
}

function refuseAuthorityKey(secrets: readonly Secret[], config: UnitConfig | null): void {
  const found = secrets.find((secret) => isAuthorityKey(secret, config?.uplink?.broker));
  if (!found) return;
  throw new InputError(
    `${found.path}: is the whole fleet's key, and must not ride in a van. Delete it from the card, empty the bin while the card is still in the laptop, and copy only units/UNIT.`,
  );
}

const namesOf = (secrets: readonly Secret[]): string => secrets.map(({ path }) => path).join(', ');

function takeIn(folder: CardFolder, configPath: string, secrets: readonly Secret[]): string {
  const configFolder = dirname(configPath);
  refuseNamesakes(folder);
  const delivery = examine(folder, configPath);
  refuseAuthorityKey(secrets, delivery.config);
  install(delivery, configFolder);
  const taken = `Took ${delivery.config.id} in from ${folder.path}`;
  if (isInRam(configFolder)) {
    return `${taken}. Its key stays on the card, since ${configFolder} is in RAM. Turn the overlay off for one start.`;
  }
  const moved = new Set([...delivery.moves.keys()].map(realPathOf));
  const others = secrets.filter(({ path }) => !moved.has(realPathOf(path)));
  // Where the config names a key outside its own folder, that file is no mere copy.
  const bringsKey = folder.files.has(KEY_NAME);
  const copies = others.filter((secret) => bringsKey && isUnitKey(secret, delivery.config.uplink?.broker));
  // The key goes last but for the config, one of which must be there for the next start to find the rest.
  const rank = (path: string): number => [KEY_NAME, CONFIG_NAME].findIndex((name) => folder.files.get(name) === path);
  try {
    removeFromCard([...copies.map(({ path }) => path), ...delivery.moves.keys()].sort((a, b) => rank(a) - rank(b)));
  } catch (error) {
    throw new Error(
      `${taken}, but its files stay on the card (${messageOf(error)}). Make it writable, or delete them.`,
      { cause: error },
    );
  }
  const left = others.filter((secret) => !copies.includes(secret));
  const warning =
    left.length > 0 ? ` Other secrets are still there, for anyone who has the card: ${namesOf(left)}.` : '';
  return `${taken}, and removed its files from the card.${warning}`;
}

/** Null where the card holds no secret either. */
function nothingToTake(secrets: readonly Secret[]): string | null {
  if (secrets.length === 0) return null;
  return (
    `Nothing was taken in, though the card holds a secret: ${namesOf(secrets)}. If it is this unit's, copy the folder ` +
    'that "enrol add" made to the top of the card, unzipped. If the unit does not use it, delete it and empty the bin.'
  );
}

/** A unit has no screen, so the laptop that wrote the card can read there what became of the folder. */
function leaveNote(folder: string, text: string): void {
  const note = join(folder, NOTE_NAME);
  try {
    if (!existsSync(note) || readText(note) !== `${text}\n`) replaceFile(note, `${text}\n`, { mode: 0o644 });
  } catch {
    // The card is read-only or full. The journal has the same words.
  }
}

/** One place may lie in another, as /boot/firmware does in /boot. */
const onceEach = <Found>(found: readonly Found[], pathOf: (item: Found) => string): Found[] => [
  ...new Map(found.map((item) => [realPathOf(pathOf(item)), item])).values(),
];

/** Takes in the enrolled folder that lies in one of `places`, and says what it did. Null if there is nothing to say. */
export function adopt(places: readonly string[], config: string): string | null {
  const configPath = resolve(config);
  const isOwn = (folder: string): boolean => realPathOf(folder) === realPathOf(dirname(configPath));
  const files = onceEach(
    places.flatMap((place) => allFilesIn(place)),
    String,
  ).filter((path) => !isOwn(dirname(path)));
  finishRemoval(files);
  const secrets = secretsAmong(files);
  const folders = onceEach(
    places.flatMap((place) => foldersIn(place)),
    ({ path }) => path,
  );
  const enrolled = folders.filter((folder) => isEnrolled(folder) && !isOwn(folder.path));
  const [folder, ...others] = enrolled;
  const tell = (text: string): void => {
    for (const { path } of folder ? enrolled : folders.slice(0, 1)) leaveNote(path, text);
  };
  try {
    refuseAuthorityKey(secrets, installedConfig(configPath));
    if (others.length > 0) {
      throw new InputError(
        `${enrolled.map(({ path }) => path).join(', ')}: are several units' folders, or copies of one. Leave only one, this unit's.`,
      );
    }
    const done = folder ? takeIn(folder, configPath, secrets) : nothingToTake(secrets);
    if (done !== null) tell(done);
    return done;
  } catch (error) {
    tell(messageOf(error));
    throw error;
  }
}
