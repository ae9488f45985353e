import * as z from 'zod';
import { settingsSchema } from '../../config/settings.ts';
import { RATS, timeSchema } from '../protocol/record.ts';
import { questionSchema } from './comparison.ts';

// States and codes are text rather than enums, so that a backend still reads the status of a newer unit.
const activity = {
  state: z
    .string()
    .describe(
      'measuring; parked (no call is due at this speed); off-hours; paused (by a command); ' +
        'waiting (for a modem, the GPS or the store); stopped',
    ),
  reason: z.string().describe('What it is doing or why not, as a sentence'),
};

export const alarmSchema = z.object({
  code: z
    .string()
    .describe(
      'modem, sim, gps, disk, store, gpio, under-voltage, temperature, backend-silent, broker-refuses, ' +
        'store-in-ram, certificate, strong-failures, calibration-line, subscription, voice-unproven, twin or clock',
    ),
  operator: z.string().optional().describe('The modem that it is about'),
  message: z.string(),
  since: timeSchema,
});
export type Alarm = z.infer<typeof alarmSchema>;

const modemStatusSchema = z.object({
  operator: z.string(),
  ...activity,
  model: z.string().nullable(),
  dialect: z.string().nullable(),
  imei: z.string().nullable(),
  service: z.string().nullable().describe('registered, foreign or none; null while the modem is not ready'),
  rat: z.enum(RATS).nullable(),
  plmn: z.string().nullable(),
  levelDbm: z.number().nullable(),
  lastCall: z.object({ time: timeSchema, outcome: z.string(), reason: z.string() }).nullable(),
});
export type ModemStatus = z.infer<typeof modemStatusSchema>;

export const dayCountsSchema = z.object({
  day: z.iso.date().describe('The local date'),
  success: z.int(),
  failure: z.int(),
  void: z.int(),
  calibration: z.int().describe('Calibration calls, which are not in the three counts of accessibility calls'),
  distanceM: z.number().describe("Driven inside the unit's hours, unless its config asks for all"),
});
export type DayCounts = z.infer<typeof dayCountsSchema>;

export const statusSchema = z.object({
  v: z.literal(1),
  unit: z.string(),
  version: z.string(),
  stream: z.string(),
  time: timeSchema.nullable().describe('GPS time; null until it is trusted'),
  uptimeS: z.number(),
  ...activity,
  position: z
    .object({ lat: z.number(), lon: z.number(), speedKmh: z.number(), ageS: z.number() })
    .nullable()
    .describe("The last valid fix, however old. Null outside the unit's hours, unless its config asks"),
  gps: z.object({
    state: z
      .string()
      .describe('fix, stale, frozen, no-fix, dead-reckoning, imprecise, unreachable, no-time or no-gpsd'),
    reason: z.string(),
  }),
  modems: z.array(modemStatusSchema),
  today: dayCountsSchema.nullable().describe('Null until the date is known'),
  backlog: z.int().describe('Records stored and not yet acknowledged'),
  uplink: z.object({ state: z.string().describe('connected, connecting or off'), reason: z.string() }),
  disk: z.object({ freeMb: z.number().nullable() }),
  alarms: z.array(alarmSchema),
  key: z.string().max(64).optional().describe('The fingerprint of the key with which it seals its records'),
  settings: z
    .object(settingsSchema.shape)
    .describe('The settings in force. A status comes every status_seconds while measuring, else ten times less often'),
  acked: z.int().min(1).optional().describe('Now and then: the records 1 to this one of `stream` were acknowledged'),
  compare: questionSchema.optional(),
});
export type Status = z.infer<typeof statusSchema>;
