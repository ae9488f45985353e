import { gzipSync } from 'node:zlib';
import { DEFAULT_SETTINGS } from '../../config/settings.ts';

export const STREAM = '9f3c2a71d0b4e865';
/** 10:00 in Paris. */
export const TEN = Date.parse('2027-06-15T08:00:00Z');

export const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

export const access = (seq: number, fields = {}) => ({
  v: 1,
  unit: 'van-07',
  stream: STREAM,
  seq,
  kind: 'access',
  time: new Date(TEN - 3_600_000 + seq * 15_000).toISOString(),
  operator: 'orange',
  imei: '356938035643809',
  lat: 44.727031,
  lon: 3.855214,
  speedKmh: 52,
  odometerM: seq * 200,
  outcome: 'success',
  reason: 'ringback',
  setupMs: 4210,
  rat: 'gsm',
  plmn: '20801',
  levelDbm: -83,
  accessMinDbm: -102,
  ...fields,
});

export const calls = (from: number, to: number, fields = {}) => range(from, to).map((seq) => access(seq, fields));

export const event = (seq: number, fields = {}) => ({
  v: 1,
  unit: 'van-07',
  stream: STREAM,
  seq,
  kind: 'event',
  ...fields,
});

/** Text goes in as it is, anything else as JSON. */
export const plain = (lines: unknown[]) =>
  Buffer.from(lines.map((line) => `${typeof line === 'string' ? line : JSON.stringify(line)}\n`).join(''));

export const batch = (lines: unknown[]) => gzipSync(plain(lines));

export const modem = (fields = {}) => ({
  operator: 'orange',
  state: 'measuring',
  reason: 'Calling.',
  model: 'EG25-G',
  dialect: 'quectel',
  imei: '356938035643809',
  service: 'registered',
  rat: 'gsm',
  plmn: '20801',
  levelDbm: -75,
  lastCall: null,
  ...fields,
});

export const status = (fields = {}) => ({
  v: 1,
  unit: 'van-07',
  version: '0.1.0',
  stream: STREAM,
  time: new Date(TEN).toISOString(),
  uptimeS: 7200,
  state: 'measuring',
  reason: 'Measuring on the road.',
  position: { lat: 44.727031, lon: 3.855214, speedKmh: 52, ageS: 0.4 },
  gps: { state: 'fix', reason: 'A valid fix.' },
  modems: [modem()],
  today: { day: '2027-06-15', success: 412, failure: 31, void: 2, calibration: 16, distanceM: 84_200 },
  backlog: 3,
  uplink: { state: 'connected', reason: 'Connected.' },
  disk: { freeMb: 11_800 },
  alarms: [],
  settings: DEFAULT_SETTINGS,
  ...fields,
});

/** A message as the broker hands it to the backend. */
export const message = (channel: string, payload: unknown, { unit = 'van-07', ...fields } = {}) => ({
  topic: `cantonnier/v1/${unit}/${channel}`,
  payload: Buffer.isBuffer(payload)
    ? payload
    : Buffer.from(typeof payload === 'string' ? payload : JSON.stringify(payload)),
  retained: false,
  receivedMs: TEN,
  ...fields,
});
