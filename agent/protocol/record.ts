import * as z from 'zod';

export const RECORD_VERSION = 1;

export const RATS = ['gsm', 'umts', 'lte'] as const;
export type Rat = (typeof RATS)[number];

export type Outcome = 'success' | 'failure' | 'void';

/** A network failure always counts, an equipment failure never does. */
export const OUTCOME_OF_REASON = {
  ringback: 'success',
  answered: 'success',
  held: 'success',
  timeout: 'failure',
  'no-service': 'failure',
  rejected: 'failure',
  dropped: 'failure',
  busy: 'void',
  equipment: 'void',
  subscription: 'void',
  'voice-unproven': 'void',
  'foreign-network': 'void',
  interrupted: 'void',
  unanswered: 'void',
  moved: 'void',
} as const satisfies Record<string, Outcome>;

export type Reason = keyof typeof OUTCOME_OF_REASON;

export const unitIdSchema = z.string().regex(/^[A-Za-z0-9][\w.-]{0,63}$/);
export const streamSchema = z.string().regex(/^[\w-]{1,64}$/);
export const timeSchema = z.iso.datetime({ offset: true });

const identity = {
  v: z.literal(RECORD_VERSION),
  unit: z.string().min(1).max(64),
  stream: streamSchema.describe('Random at every start of the agent'),
  seq: z.int().min(1).describe('Counts from 1 within the stream'),
};

const dbm = z.number().min(-160).max(0);

const call = {
  time: timeSchema.describe('The dialling, in UTC, by GPS time'),
  operator: z.string().min(1).max(64),
  imei: z.string().min(1).max(64),
  lat: z.number().min(-90).max(90),
  lon: z.number().min(-180).max(180),
  speedKmh: z.number().min(0),
  odometerM: z
    .number()
    .min(0)
    .nullable()
    .describe("The stream's distance so far, inside its hours; null if recovered after a power cut"),
  outcome: z.enum(['success', 'failure', 'void']),
  // Text rather than an enum, so that a reader still takes the records of a newer unit.
  reason: z
    .string()
    .min(1)
    .max(64)
    .describe(`One of: ${Object.keys(OUTCOME_OF_REASON).join(', ')}`),
  setupMs: z.number().min(0).nullable().describe('From dialling to ringing, or to an answer with no ringing'),
  rat: z.enum(RATS).nullable().describe('The technology of the level'),
  plmn: z.string().max(16).nullable().describe('The network code of the cell that gave the level'),
  levelDbm: dbm.nullable().describe("The operator's strongest beacon: BCCH level, RSCP or RSRP"),
  accessMinDbm: dbm.nullable().describe("The serving cell's RxLev_Access_Min or Qrxlevmin"),

  cell: z.string().nullish().describe('Area code and identity of the cell that gave the level, in hexadecimal'),
  channel: z.number().nullish().describe('Its ARFCN, UARFCN or EARFCN'),
  accessMinSource: z.string().nullish().describe('"reported" by the modem, or "derived" from C1 or Srxlev'),
  levelIdle: z
    .boolean()
    .nullish()
    .describe('Whether the modem was idle when the level was read; null if it does not say'),
  levelScope: z.string().nullish().describe('"neighbours" if they were read too, "serving" for that cell only'),
  levelBeforeDial: z.boolean().optional().describe('The level is the one read before dialling'),
  droppedRows: z.number().optional().describe('Rows of the cell report that could not be parsed'),
  dialRat: z
    .enum(RATS)
    .nullish()
    .describe('The technology at dialling; where it differs from rat, the call fell back. Null on 5G standalone'),
  dialPlmn: z.string().nullish().describe('The network on which the modem was registered at dialling'),
  ims: z.boolean().nullish().describe('Whether the modem was registered for VoLTE at dialling'),
  circuit: z.boolean().optional().describe('Whether it could have fallen back to 2G or 3G, for a dial from LTE or 5G'),
  refusedBy: z
    .string()
    .nullish()
    .describe('The network of the cell on which registration was denied; null if the modem does not say'),
  cause: z.number().nullish().describe("This call's cause of call control (3GPP TS 24.008, annex H)"),
  detail: z.string().optional().describe("The modem's own words for a failure, or the fault behind a void attempt"),
  fixAgeMs: z.number().optional().describe('The age of the position at dialling'),
  fixMode: z.number().optional().describe('2 for a fix without an altitude, 3 for one with'),
  hdop: z.number().optional().describe("The fix's horizontal dilution of precision, where the receiver gives it"),
  satellites: z.number().nullish().describe('How many satellites the fix used'),
  releaseMs: z.number().nullish().describe('From dialling until the modem listed no voice call'),
};

export const accessRecordSchema = z.object({ ...identity, kind: z.literal('access'), ...call });

export const calibrationRecordSchema = z.object({
  ...identity,
  kind: z.literal('calibration'),
  ...call,
  rang: z.boolean().describe('It rang, or was answered, within 20 s'),
  heldMs: z.number().nullish().describe('From the answer to the end of the call'),
});

/** Each event has fields of its own beside these, which `agent/messages/events.ts` describes. */
export const eventRecordSchema = z.looseObject({
  ...identity,
  kind: z.literal('event'),
  time: timeSchema.nullish().describe('GPS time, or the system clock where timeSource is "system"'),
  timeSource: z.string().optional().describe('"gps", or "system" until the unit trusts the GPS'),
  event: z
    .string()
    .optional()
    .describe('Its name, which says what other fields it has. A later unit may have other names'),
});

export const recordSchema = z.discriminatedUnion('kind', [
  accessRecordSchema,
  calibrationRecordSchema,
  eventRecordSchema,
]);

export type AccessRecord = z.infer<typeof accessRecordSchema>;
export type CalibrationRecord = z.infer<typeof calibrationRecordSchema>;
export type EventRecord = z.infer<typeof eventRecordSchema>;
export type CallRecord = AccessRecord | CalibrationRecord;
export type UnitRecord = CallRecord | EventRecord;
