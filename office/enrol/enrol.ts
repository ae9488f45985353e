import type { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { commonNameOf } from '../../config/certificates.ts';
import { fileError, InputError } from '../../config/input-error.ts';
import { readKeyedFile } from '../../config/secrets.ts';
import { suggest } from '../../config/toml.ts';
import { unitId } from '../../config/unit-schema.ts';
import { messageOf } from '../../hal/errors.ts';
import { Authority, holdsAuthority } from './authority.ts';
import { brokerFolder, saveBrokerCertificates, saveBrokerSettings, saveRevocationList } from './broker-folder.ts';
import { readCertificate } from './files.ts';
import {
  fleetSchema,
  holdsFleet,
  measuringSchema,
  parseFlags,
  readFleet,
  saveFleet,
  type Measuring,
} from './fleet-file.ts';
import { readTakeover, type Takeover } from './takeover.ts';
import { describeTerms, expiryWarnings, termsOf } from './terms.ts';
import * as unitFiles from './unit-folder.ts';

export interface Place {
  readonly dir: string;
}

interface MeasuringFlags {
  readonly operator?: string;
  readonly ringNumber?: string;
  readonly answerNumber?: string;
}

export interface InitFlags extends Place, MeasuringFlags {
  readonly broker: string;
  readonly from?: string;
  readonly backendPasswordFile?: string;
}

export type AddFlags = Place & MeasuringFlags & unitFiles.Wiring;

export interface RevokeFlags extends Place {
  readonly cert?: string;
}

/** What was done and what to do next, then what needs attention. */
export interface Outcome {
  readonly lines: readonly string[];
  readonly warnings: readonly string[];
}

const measuringKeys = ({ operator, ringNumber, answerNumber }: MeasuringFlags): Measuring => ({
  ...(operator !== undefined && { operator }),
  ...(ringNumber !== undefined && { ring_number: ringNumber }),
  ...(answerNumber !== undefined && { answer_number: answerNumber }),
});

const installOnBroker = (dir: string): string =>
  `Copy ${brokerFolder(dir)} to the broker, and there run "sudo sh broker/install.sh".`;

const copyToCard = (dir: string, id: string): string =>
  `Copy the folder ${unitFiles.unitFolder(dir, id)} to the boot partition of ${id}'s card.`;

/** Every command ends by saying what is about to expire. */
function outcome(dir: string, nowMs: number, lines: string[], warnings: string[] = []): Outcome {
  try {
    return { lines, warnings: [...warnings, ...expiryWarnings(termsOf(dir, Authority.open(dir, nowMs)), nowMs)] };
  } catch (error) {
    // The command's own work is done, and must still be told.
    return { lines, warnings: [...warnings, messageOf(error)] };
  }
}

function openAuthority(dir: string, nowMs: number): Authority {
  readFleet(dir);
  return Authority.open(dir, nowMs);
}

function unknownUnit(id: string, known: readonly string[], remedy: string): InputError {
  return new InputError(
    [`${id}: is not enrolled here.`, known.length > 0 && suggest(id, known), remedy].filter(Boolean).join(' '),
  );
}

/** The authority to go on with, if there is one. A key that is already in the folder is never replaced. */
function takeoverOf({ dir, from }: InitFlags): Takeover | undefined {
  const own = holdsAuthority(dir) || existsSync(join(dir, 'ca.key')) ? readTakeover(dir) : undefined;
  if (from === undefined) return own;
  if (holdsFleet(from) || (existsSync(join(from, 'revoked')) && !own)) {
    throw new InputError(
      `${from}: is a fleet's own folder, so go on with it or with a whole copy. To move the broker, change its name in fleet.toml and run "cantonnier enrol renew".`,
    );
  }
  const given = readTakeover(from);
  if (!own || own.authority.key.equals(given.authority.key)) return given;
  throw new InputError(`${dir}: holds another authority than ${from}. Name a new folder with --dir.`);
}

function readPassword(path: string): string {
  const password = readKeyedFile('--backend-password-file', path).trim();
  if (password === '') throw new InputError(`--backend-password-file: ${path} is empty. Write the password in it.`);
  return password;
}

export function init(flags: InitFlags, nowMs: number): Outcome {
  const { dir, backendPasswordFile } = flags;
  if (holdsFleet(dir)) {
    throw new InputError(`${dir}: already holds a fleet, which is left as it is. Go on with "cantonnier enrol add".`);
  }
  const takeover = takeoverOf(flags);
  const other_names = [...(takeover?.brokerHosts ?? [])];
  const fleet = parseFlags(fleetSchema, { broker: flags.broker, other_names, ...measuringKeys(flags) });
  const password = backendPasswordFile === undefined ? undefined : readPassword(backendPasswordFile);
  try {
    mkdirSync(dir, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw fileError(dir, error);
  }

  const authority = Authority.create(dir, nowMs, takeover?.authority);
  for (const certificate of takeover?.units ?? []) authority.register(certificate);
  for (const { serial, sinceMs } of takeover?.revocations ?? []) authority.revoke(serial, sinceMs);
  saveBrokerCertificates(dir, authority, fleet);
  saveBrokerSettings(dir, fleet, { isNew: !takeover, password });
  // Last, so that a run that was cut short can be made again.
  saveFleet(dir, fleet);

  const adopted = [...authority.units().keys()].join(', ') || 'none';
  const warnings = (takeover?.strangers ?? []).map(
    (path) => `${path} is no unit's certificate of this authority, and is left out.`,
  );
  if (takeover && password === undefined) {
    warnings.push(
      `the backend has a new password, in ${join(dir, 'backend/broker.password')}. Give it to the backend.`,
    );
  }
  const lines = [
    takeover
      ? `Adopted the authority into ${dir}. Its units go on as they are: ${adopted}.`
      : `Made an authority in ${dir}.`,
    'Back this folder up, and keep ca.key off the broker and the vans.',
    installOnBroker(dir),
    `The backend's files are in ${join(dir, 'backend')}.`,
  ];
  return outcome(dir, nowMs, lines, warnings);
}

function checkNewId(id: string, units: ReadonlyMap<string, readonly X509Certificate[]>): void {
  const fault = unitId.safeParse(id).error?.issues[0]?.message;
  if (fault !== undefined || id !== id.trim())
    throw new InputError(`"${id}": a unit's id ${fault ?? 'has no spaces.'}`);
  if (units.get(id)?.length) {
    throw new InputError(`${id}: is already enrolled. "cantonnier enrol renew ${id}" gives it a new certificate.`);
  }
  const twin = [...units.keys()].find((other) => other !== id && other.toLowerCase() === id.toLowerCase());
  if (twin) throw new InputError(`${id}: would share a folder with ${twin} on Windows and macOS. Choose another id.`);
}

export function add(id: string, flags: AddFlags, nowMs: number): Outcome {
  const { dir, port, gps } = flags;
  const given = parseFlags(measuringSchema, measuringKeys(flags));
  const fleet = { ...readFleet(dir), ...given };
  const authority = Authority.open(dir, nowMs);
  checkNewId(id, authority.units());
  if (port !== undefined && !/^\/\S+$/.test(port)) {
    throw new InputError(`--port: "${port}" is not a device's full path. Write it as "/dev/ttyAMA0".`);
  }
  if (fleet.ring_number !== undefined && fleet.ring_number === fleet.answer_number) {
    throw new InputError(
      'the answer number is the same as the ring number, which must never answer. Give a second line.',
    );
  }
  const path = unitFiles.unitConfigPath(dir, id);
  const isKept = unitFiles.hasUnitConfig(dir, id);
  if (isKept && (port !== undefined || gps || Object.keys(given).length > 0)) {
    throw new InputError(`${path}: exists, and is never replaced. Edit it and leave the flags out, or delete it.`);
  }

  if (!isKept) unitFiles.saveUnitConfig(dir, id, fleet, flags);
  unitFiles.saveUnitCertificates(dir, id, authority);
  const settings = isKept
    ? 'with the unit.toml that it had'
    : `to audit ${fleet.operator ?? unitFiles.DEFAULT_OPERATOR}`;
  const lacksNumber = !isKept && fleet.ring_number === undefined;
  const warnings = lacksNumber
    ? [`${path} has no ring_number. Write it there first: the van refuses the folder without it.`]
    : [];
  return outcome(dir, nowMs, [`Enrolled ${id}, ${settings}.`, copyToCard(dir, id)], warnings);
}

export function revoke(id: string, { dir, cert }: RevokeFlags, nowMs: number): Outcome {
  const authority = openAuthority(dir, nowMs);
  if (cert !== undefined) {
    const certificate = readCertificate(cert);
    if (!authority.hasSigned(certificate) || commonNameOf(certificate) !== id) {
      throw new InputError(
        `${cert}: is not a certificate that this authority gave to ${id}. Check the file and the id.`,
      );
    }
    authority.register(certificate);
  }
  const units = authority.units();
  const certificates = units.get(id);
  if (!certificates) throw unknownUnit(id, [...units.keys()], 'For a certificate made with OpenSSL, add --cert FILE.');
  for (const { serialNumber } of certificates) authority.revoke(serialNumber);
  saveRevocationList(dir, authority);
  unitFiles.removeUnitCertificates(dir, id);
  const done = certificates.length > 0 ? `Revoked ${id}.` : `${id} was already revoked.`;
  return outcome(dir, nowMs, [`${done} It is shut out once the broker has the new list.`, installOnBroker(dir)]);
}

/** Renews the units named, or with none the broker's certificate and the revocation list. */
export function renew(ids: readonly string[], { dir }: Place, nowMs: number): Outcome {
  const fleet = readFleet(dir);
  const authority = Authority.open(dir, nowMs);
  const units = authority.units();
  for (const id of ids) {
    if (!units.has(id)) throw unknownUnit(id, [...units.keys()], '"cantonnier enrol add" enrols a new one.');
    if (units.get(id)?.length === 0)
      throw new InputError(`${id}: is revoked. "cantonnier enrol add ${id}" lets it in again.`);
  }
  const lines: string[] = [];
  const isProlonged = authority.prolongIfDue();
  if (isProlonged) {
    lines.push('Prolonged the authority. The backend and each van need its new ca.crt before their old one expires.');
  }
  if (isProlonged || ids.length === 0) {
    saveBrokerCertificates(dir, authority, fleet);
    lines.push("Renewed the broker's certificate and the revocation list.", installOnBroker(dir));
  }
  for (const id of new Set(ids)) {
    unitFiles.saveUnitCertificates(dir, id, authority);
    lines.push(`Renewed ${id}. Its old certificate works until it expires.`, copyToCard(dir, id));
  }
  if (ids.some((id) => unitFiles.hasUnitConfig(dir, id)))
    lines.push('Leave unit.toml out to keep the settings that a van has.');
  return outcome(dir, nowMs, lines);
}

export function list({ dir }: Place, nowMs: number): Outcome {
  const terms = termsOf(dir, openAuthority(dir, nowMs));
  return { lines: describeTerms(terms), warnings: expiryWarnings(terms, nowMs) };
}
