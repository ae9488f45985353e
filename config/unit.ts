import { lstatSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { PowerKey } from '../hal/gpio/power-key.ts';
import type { Rat } from '../hal/modem/cells.ts';
import type { Dialect } from '../hal/modem/dialect.ts';
import { brokerAccess, type BrokerAccess } from './broker.ts';
import { InputError } from './input-error.ts';
import { knownOperator, OPERATORS } from './operators.ts';
import { readSecret, type Sources } from './secrets.ts';
import { DEFAULT_SETTINGS, type Settings } from './settings.ts';
import { loadToml, suggest } from './toml.ts';
import { unitFileSchema, type UnitFile } from './unit-schema.ts';

export interface ModemConfig {
  /** The operator, with a number after it for that operator's second modem. */
  readonly name: string;
  readonly operator: string;
  readonly port: string;
  readonly baudRate: number;
  readonly plmns: readonly string[];
  readonly rat: Rat | 'auto';
  readonly lockOperator: boolean;
  readonly dialect?: Dialect | undefined;
  /** Whether to start its own GPS receiver. */
  readonly gps?: boolean | undefined;
  readonly pin?: string | undefined;
  readonly ringNumber: string;
  readonly answerNumber?: string | undefined;
  readonly powerKey?: PowerKey | undefined;
}

export interface UplinkConfig {
  readonly broker: BrokerAccess;
  readonly confirm: 'backend' | 'broker';
  readonly keepaliveS: number;
  /** The name of the measuring modem that also carries the data link. */
  readonly sharesModem?: string | undefined;
}

export interface UnitConfig {
  readonly id: string;
  readonly dataDir: string;
  readonly logLevel: string;
  readonly modems: readonly ModemConfig[];
  readonly gps: { readonly host: string; readonly port: number };
  readonly uplink: UplinkConfig | null;
  readonly timezone: string;
  /** Whether it may tell where and how far it goes outside its hours. */
  readonly tracksOutsideHours?: boolean;
  readonly settings: Settings;
  readonly keepDays: number;
  readonly ledPin?: number | undefined;
  readonly ignition?: { readonly pin: number; readonly activeHigh: boolean } | undefined;
  /** Allowed, but likely to spoil a survey. */
  readonly warnings: readonly string[];
}

export interface Drivers {
  readonly dialects: readonly Dialect[];
  readonly powerKeyPresets: Readonly<Record<string, PowerKey>>;
  /** The highest BCM number that this board brings out. */
  readonly lastPin: number;
}

type ModemSection = UnitFile['modem'][number];

function readUnitFile(path: string, { dialects, powerKeyPresets, lastPin }: Drivers): UnitFile {
  const names = { dialects: dialects.map(({ name }) => name), powerKeyPresets: Object.keys(powerKeyPresets), lastPin };
  return loadToml(path, unitFileSchema(names));
}

const DEVICE_NAME = /^(dev\/|tty(USB|ACM|AMA|S)\d+$|serial(\d$|\/by-)|cantonnier\/modem)/i;

/** A relative path is allowed, for a link beside the config. A device's bare name is a slip, unless there is such a link. */
function portOf(place: string, folder: string, port: string): string {
  const path = resolve(folder, port);
  const isWindowsName = /^COM\d+$/i.test(port);
  if (!(isWindowsName || DEVICE_NAME.test(port)) || lstatSync(path, { throwIfNoEntry: false })) return path;
  const meant = isWindowsName ? '/dev/cantonnier/modem' : `/dev/${port.replace(/^dev\//i, '')}`;
  throw new InputError(`${place}.port: "${port}" would be ${path}, which does not exist. Write "${meant}".`);
}

function powerKeyOf(place: string, { power_key: key }: ModemSection, drivers: Drivers): PowerKey | undefined {
  if (!key) return undefined;
  const preset = drivers.powerKeyPresets[key.preset ?? ''];
  const pin = key.pin ?? preset?.pin;
  if (pin === undefined) throw new InputError(`${place}.power_key: names no pin. Give preset or pin.`);
  return {
    pin,
    activeHigh: key.active_high ?? preset?.activeHigh ?? true,
    pulseMs: key.pulse_ms ?? preset?.pulseMs ?? 3_000,
  };
}

function modemConfig(
  path: string,
  file: UnitFile,
  section: ModemSection,
  drivers: Drivers,
  sources: Sources,
): ModemConfig {
  const position = file.modem.indexOf(section);
  const place = `${path}: modem[${position + 1}]`;
  const { operator } = section;

  const plmns = section.plmns ?? knownOperator(operator)?.plmns;
  if (!plmns) {
    const hint = suggest(operator, Object.keys(OPERATORS));
    throw new InputError(`${place}.operator: the codes of "${operator}" are not known. ${hint} Or list them in plmns.`);
  }
  const ring = section.ring_number ?? file.calls.ring_number;
  const answer = section.answer_number ?? file.calls.answer_number;
  if (!ring)
    throw new InputError(`${path}: calls.ring_number: is missing. Add a fixed line that rings and never answers.`);
  if (ring.number === answer?.number) {
    throw new InputError(
      `${path}: answer_number: is the same as ring_number, which must never answer. Give a second line.`,
    );
  }
  const pin = readSecret(`${place}.pin`, { value: section.pin, file: section.pin_file, env: section.pin_env }, sources);
  if (pin !== undefined && !/^\d{4,8}$/.test(pin))
    throw new InputError(`${place}.pin: is not a PIN. Give 4 to 8 digits.`);

  const namesakes = file.modem.slice(0, position).filter((other) => other.operator === operator).length;
  return {
    name: namesakes ? `${operator}#${namesakes + 1}` : operator,
    operator,
    port: portOf(place, dirname(path), section.port),
    baudRate: section.baud_rate,
    plmns,
    rat: section.rat,
    lockOperator: section.lock_operator,
    dialect: drivers.dialects.find(({ name }) => name === section.dialect),
    gps: section.gps,
    pin,
    ringNumber: ring.number,
    answerNumber: answer?.number,
    powerKey: powerKeyOf(place, section, drivers),
  };
}

function firstRepeat<T>(values: readonly (T | undefined)[]): T | undefined {
  return values.find((value, at) => value !== undefined && values.indexOf(value) < at);
}

function checkWiring(path: string, { gpio }: UnitFile, modems: readonly ModemConfig[]): void {
  const port = firstRepeat(modems.map((modem) => modem.port));
  if (port !== undefined) throw new InputError(`${path}: modem.port: two modems have ${port}. Give each its own port.`);
  const pin = firstRepeat([gpio.led_pin, gpio.ignition_pin, ...modems.map((modem) => modem.powerKey?.pin)]);
  if (pin !== undefined) throw new InputError(`${path}: gpio: pin ${pin} has two uses. Give each its own pin.`);
}

function warningsOf(file: UnitFile, modems: readonly ModemConfig[]): string[] {
  const mobiles = [file.calls, ...file.modem].flatMap((section) =>
    (['ring_number', 'answer_number'] as const).filter((key) => section[key]?.mobile),
  );
  const shared = firstRepeat(modems.flatMap((modem) => [modem.ringNumber, modem.answerNumber]));
  return [
    ...mobiles.map(
      (key) =>
        `${key} is a mobile number. The decision wants a fixed line: a mobile's own coverage and voicemail would be measured too.`,
    ),
    ...(shared
      ? ['Several modems call one number, and will find it busy unless it takes several calls. Give each its own.']
      : []),
  ];
}

function uplinkOf(
  path: string,
  { mqtt }: UnitFile,
  modems: readonly ModemConfig[],
  sources: Sources,
): UplinkConfig | null {
  if (!mqtt) return null;
  const names = modems.map(({ name }) => name);
  const sharesModem = mqtt.shares_modem;
  if (sharesModem !== undefined && !names.includes(sharesModem)) {
    throw new InputError(
      `${path}: mqtt.shares_modem: no modem audits "${sharesModem}". ${suggest(sharesModem, names)}`,
    );
  }
  // A ping cannot wait for a gap between calls, so on a shared modem it must be rare enough never to be needed.
  const keepaliveS = mqtt.keepalive_seconds ?? (sharesModem ? 900 : 60);
  return { broker: brokerAccess(`${path}: mqtt`, mqtt, sources), confirm: mqtt.confirm, keepaliveS, sharesModem };
}

export function loadUnitConfig(
  path: string,
  drivers: Drivers,
  sources: Sources = { locate: (named) => resolve(dirname(path), named), environment: process.env },
): UnitConfig {
  const file = readUnitFile(path, drivers);
  const { unit, mqtt, gpio, calibration, schedule } = file;
  const modems = file.modem.map((section) => modemConfig(path, file, section, drivers, sources));
  checkWiring(path, file, modems);
  return {
    id: unit.id,
    dataDir: resolve(dirname(path), unit.data_dir),
    logLevel: unit.log_level,
    modems,
    gps: file.gps,
    uplink: uplinkOf(path, file, modems, sources),
    timezone: schedule.timezone,
    tracksOutsideHours: schedule.track_outside_hours,
    settings: {
      windows: schedule.windows,
      calibration_enabled: calibration.enabled,
      calibration_max_per_stop: calibration.max_per_stop,
      flush_seconds: (mqtt ?? DEFAULT_SETTINGS).flush_seconds,
      status_seconds: (mqtt ?? DEFAULT_SETTINGS).status_seconds,
      compress: (mqtt ?? DEFAULT_SETTINGS).compress,
    },
    keepDays: file.store.keep_days,
    ledPin: gpio.led_pin,
    ignition:
      gpio.ignition_pin === undefined ? undefined : { pin: gpio.ignition_pin, activeHigh: gpio.ignition_active_high },
    warnings: warningsOf(file, modems),
  };
}

/** For `status` and `export`, which must work for a user who cannot read the secrets. */
export function loadUnitLocation(path: string, drivers: Drivers): Pick<UnitConfig, 'id' | 'dataDir'> {
  const { unit } = readUnitFile(path, drivers);
  return { id: unit.id, dataDir: resolve(dirname(path), unit.data_dir) };
}
