import { gzipSync } from 'node:zlib';
import type { Status } from '../../agent/messages/status.ts';
import type { AccessRecord } from '../../agent/protocol/record.ts';
import { DAY_MS } from '../../agent/protocol/hours.ts';
import { DIAL_TO_DIAL_MS } from '../../agent/protocol/rules.ts';
import { DEFAULT_SETTINGS } from '../../config/settings.ts';
import { Random } from '../../hal/sim/random.ts';

/** A week ago: the backend answers a status that is dated in the future, or long ago, with an alarm. */
const START_MS = Date.now() - 7 * DAY_MS;

/** What a unit sends at one flush. */
export interface Flush {
  readonly lines: readonly string[];
  readonly records: Buffer;
  readonly status: string;
}

/** With every field that a unit adds for an auditor, since the cost of a record grows with its length. */
function callRecord(unit: string, stream: string, seq: number, random: Random): AccessRecord {
  const setupMs = Math.round(random.between(2_800, 6_500));
  return {
    v: 1,
    unit,
    stream,
    seq,
    kind: 'access',
    time: new Date(START_MS + seq * DIAL_TO_DIAL_MS).toISOString(),
    operator: 'orange',
    imei: '356938035643809',
    outcome: 'success',
    reason: 'ringback',
    setupMs,
    lat: Number(random.between(44.6, 44.8).toFixed(6)),
    lon: Number(random.between(3.7, 3.9).toFixed(6)),
    speedKmh: Math.round(random.between(30, 80)),
    odometerM: seq * 210,
    levelDbm: Math.round(random.between(-104, -60)),
    rat: 'gsm',
    plmn: '20801',
    accessMinDbm: -102,
    cell: '1F40-5101',
    channel: 17,
    accessMinSource: 'reported',
    levelIdle: true,
    levelScope: 'neighbours',
    dialRat: 'gsm',
    dialPlmn: '20801',
    ims: false,
    cause: null,
    fixAgeMs: Math.round(random.between(0, 1_000)),
    releaseMs: setupMs + 400,
  };
}

function statusAfter(call: AccessRecord): Status {
  const { unit, stream, seq, time, lat, lon, speedKmh, operator, imei, rat, plmn, levelDbm, outcome, reason } = call;
  const activity = { state: 'measuring', reason: 'making accessibility calls' };
  const modem = { operator, ...activity, model: 'EG25-G', dialect: 'ec25', imei, service: 'registered', rat, plmn };
  return {
    v: 1,
    unit,
    version: '0.2.0',
    stream,
    time,
    uptimeS: (seq * DIAL_TO_DIAL_MS) / 1000,
    ...activity,
    position: { lat, lon, speedKmh, ageS: 0 },
    gps: { state: 'fix', reason: 'the GPS has a fix' },
    modems: [{ ...modem, levelDbm, lastCall: { time, outcome, reason } }],
    today: { day: time.slice(0, 10), success: seq, failure: 0, void: 0, calibration: 0, distanceM: seq * 210 },
    backlog: 0,
    uplink: { state: 'connected', reason: 'connected' },
    disk: { freeMb: 11_800 },
    alarms: [],
    settings: DEFAULT_SETTINGS,
  };
}

/** One unit's messages, made beforehand so that making them is not measured. `sizes` are the records of each flush. */
export function trafficOf(unit: string, seed: number, sizes: readonly number[]): Flush[] {
  const random = new Random(seed);
  const stream =
    Math.floor(random.next() * 2 ** 32)
      .toString(16)
      .padStart(8, '0') + seed.toString(16).padStart(8, '0');
  let seq = 0;
  return sizes.map((size) => {
    const calls = Array.from({ length: size }, () => callRecord(unit, stream, ++seq, random));
    const lines = calls.map((call) => JSON.stringify(call));
    const status = JSON.stringify(calls.slice(-1).map(statusAfter)[0]);
    return { lines, records: gzipSync(`${lines.join('\n')}\n`), status };
  });
}
