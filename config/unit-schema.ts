import * as z from 'zod';
import { CUT_PASSWORD, hasCutPassword } from './broker.ts';
import { operatorKey } from './operators.ts';
import { parsePhoneNumber } from './phone-number.ts';
import { DEFAULT_SETTINGS, settingsSchema } from './settings.ts';
import { knownTimezone } from './timezone.ts';
import { table } from './toml.ts';

/** The values that `dialect`, `power_key.preset` and a pin may take, which the drivers know. */
export interface KnownNames {
  readonly dialects: readonly string[];
  readonly powerKeyPresets: readonly string[];
  readonly lastPin: number;
}

const text = z.string().trim().min(1);
const oneOf = <const Name extends string>(names: readonly Name[]) => text.toLowerCase().pipe(z.enum(names));
const bcmPin = (lastPin: number) =>
  z
    .int()
    .min(0)
    .max(
      lastPin,
      `is not on the header, whose BCM numbers end at ${lastPin}. Give the pin's BCM number, not its place on the header.`,
    );
const setting = settingsSchema.shape;

export const unitId = text.regex(
  /^[A-Za-z0-9][\w.-]{0,63}$/,
  'becomes part of a topic. Use up to 64 letters, digits, "-", "_" or ".", starting with a letter or a digit.',
);

export const phoneNumber = text.transform((typed, context) => {
  const parsed = parsePhoneNumber(typed);
  if ('number' in parsed) return parsed;
  context.addIssue(
    `${JSON.stringify(typed)} ${parsed.refusal}. Give a fixed line of your own, such as "+33199001234".`,
  );
  return z.NEVER;
});

const plmn = z
  .preprocess((code) => (typeof code === 'number' ? String(code) : code), text)
  .transform((code) => code.replace(/[ -]/, ''))
  .pipe(z.string().regex(/^\d{5,6}$/, 'is not a network code. Write it as "20801".'));

const modem = ({ dialects, powerKeyPresets, lastPin }: KnownNames) =>
  table({
    operator: text
      .transform(operatorKey)
      .pipe(z.string().regex(/^[\p{L}\d][\p{L}\d ._-]{0,39}$/u, 'is not a plain name. Write "orange", for example.')),
    port: text,
    baud_rate: z.int().min(1_200).max(4_000_000).default(115_200),
    plmns: z.array(plmn).min(1).max(12).optional(),
    rat: oneOf(['auto', 'gsm', 'umts', 'lte']).default('auto'),
    lock_operator: z.boolean().default(false),
    dialect: oneOf(['auto', ...dialects]).default('auto'),
    gps: z.boolean().default(false),
    pin: text.optional(),
    pin_file: text.optional(),
    pin_env: text.optional(),
    ring_number: phoneNumber.optional(),
    answer_number: phoneNumber.optional(),
    power_key: table({
      preset: oneOf(powerKeyPresets).optional(),
      pin: bcmPin(lastPin).optional(),
      active_high: z.boolean().optional(),
      pulse_ms: z.int().min(5).max(30_000).optional(),
    }).optional(),
  });

const mqtt = table({
  url: text
    .refine((url) => !hasCutPassword(url), { error: `${CUT_PASSWORD}, or use username and password.`, abort: true })
    .refine(
      (url) => /^(mqtt|ws)s?:\/\/./.test(url) && URL.canParse(url),
      'is not a broker\'s address. Write it as "mqtts://broker.example.org" or "wss://broker.example.org/mqtt".',
    ),
  flush_seconds: setting.flush_seconds.default(DEFAULT_SETTINGS.flush_seconds),
  status_seconds: setting.status_seconds.default(DEFAULT_SETTINGS.status_seconds),
  keepalive_seconds: z.int().min(1).max(3_600).optional(),
  compress: setting.compress.default(DEFAULT_SETTINGS.compress),
  confirm: oneOf(['backend', 'broker']).default('backend'),
  shares_modem: text.transform(operatorKey).optional(),
  username: text.optional(),
  password: z.string().optional(),
  password_file: text.optional(),
  password_env: text.optional(),
  ca_file: text.optional(),
  cert_file: text.optional(),
  key_file: text.optional(),
});

const unitFile = (names: KnownNames) =>
  table({
    unit: table({
      id: unitId,
      data_dir: text.regex(/^[^~]/, 'starts with ~, which only a shell understands. Write the path in full.'),
      log_level: oneOf(['debug', 'info', 'warn', 'error']).default('info'),
    }),
    calls: table({ ring_number: phoneNumber.optional(), answer_number: phoneNumber.optional() }).prefault({}),
    calibration: table({
      enabled: setting.calibration_enabled.default(DEFAULT_SETTINGS.calibration_enabled),
      max_per_stop: setting.calibration_max_per_stop.default(DEFAULT_SETTINGS.calibration_max_per_stop),
    }).prefault({}),
    modem: z.array(modem(names)).min(1).max(4),
    gps: table({ host: text.default('127.0.0.1'), port: z.int().min(1).max(65_535).default(2_947) }).prefault({}),
    mqtt: mqtt.optional(),
    schedule: table({
      timezone: text.refine(knownTimezone, 'is not a time zone. Write it as "Europe/Paris".').default('Europe/Paris'),
      windows: setting.windows.default(DEFAULT_SETTINGS.windows),
      track_outside_hours: z.boolean().default(false),
    }).prefault({}),
    store: table({ keep_days: z.int().min(1).max(36_500).default(400) }).prefault({}),
    gpio: table({
      led_pin: bcmPin(names.lastPin).optional(),
      ignition_pin: bcmPin(names.lastPin).optional(),
      ignition_active_high: z.boolean().default(true),
    }).prefault({}),
  });

export type UnitFile = z.output<ReturnType<typeof unitFile>>;

export function unitFileSchema(names: KnownNames): z.ZodType<UnitFile> {
  return unitFile(names);
}
