// A made-up season: a survey of three operators in twelve cantons, and vans that spend most of their days elsewhere.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CallRecord } from '../../agent/protocol/record.ts';
import { insertRecords } from '../../office/database/records.ts';
import type { Database } from '../../office/database/sql.ts';
import { writeSurvey } from './report-inputs.ts';

export const OPERATORS = ['orange', 'sfr', 'bouygues'];
const CANTONS = 12;
const VERTICES_A_CANTON = 5000;
const TURNS_A_DAY = 1920;
export const CALLS_A_DAY = TURNS_A_DAY * OPERATORS.length;

export interface Season {
  readonly survey: string;
  /** Those that lie in its cantons. */
  readonly records: readonly CallRecord[];
  readonly samples: number;
  /** One more sample of each operator, in the last canton. */
  laterCalls(round: number): CallRecord[];
}

export async function store(database: Database, records: readonly CallRecord[]): Promise<void> {
  const received = records.map((record) => ({ record, line: JSON.stringify(record) }));
  await database.write((transaction) => insertRecords(transaction, received, Date.now()));
}

/** The van has a modem for each operator, and they share its stream. */
function byEachModem(turn: CallRecord): CallRecord[] {
  return OPERATORS.map((operator, modem) => ({
    ...turn,
    operator,
    imei: `35693803564380${modem}`,
    seq: (turn.seq - 1) * OPERATORS.length + modem + 1,
  }));
}

export function writeSeasonSurvey(folder: string): Season {
  writeSurvey(folder, CANTONS, VERTICES_A_CANTON);
  const survey = join(folder, 'survey.toml');
  const map = 'coverage_map = "map.gpkg"\n';
  const tables = OPERATORS.map((name) => `[[operator]]\nname = "${name}"\n${map}`).join('');
  const ofNone = readFileSync(survey, 'utf8').replace('operator = "orange"\n', '').replace(map, '');
  writeFileSync(survey, ofNone.replace('[[canton]]', `${tables}[[canton]]`));

  const lines = readFileSync(join(folder, 'records.jsonl'), 'utf8').trimEnd().split('\n');
  const turns = lines.map((line) => JSON.parse(line) as CallRecord);
  const samples = turns.filter(({ kind }) => kind === 'access');
  const [last, lastSample] = [turns.at(-1), samples.at(-1)] as [CallRecord, CallRecord];
  return {
    survey,
    records: turns.flatMap(byEachModem),
    samples: samples.length * OPERATORS.length,
    laterCalls: (round) =>
      byEachModem({
        ...lastSample,
        seq: last.seq + round,
        time: new Date(Date.parse(last.time) + round * 120_000).toISOString(),
      }),
  };
}

/** Eight hours at 50 km/h, round and round a place in the east of France that changes every day. */
export function dayElsewhere(van: number, day: string, dayNumber: number): CallRecord[] {
  return Array.from({ length: TURNS_A_DAY }, (_, turn) => {
    const sinceEightMs = turn * 15_000 + (turn < TURNS_A_DAY / 2 ? 0 : 2 * 3_600_000);
    const [angle, radiusDegrees] = [turn / 60, 0.08 + turn / 25_000];
    return byEachModem({
      ...{ v: 1, unit: `van-${van}`, stream: `season-${van}-${day}`, seq: turn + 1, kind: 'access' },
      time: new Date(Date.parse(`${day}T06:00:00Z`) + sinceEightMs).toISOString(),
      lat: Number((45.5 + 0.7 * van + radiusDegrees * Math.sin(angle)).toFixed(6)),
      lon: Number((3 + (dayNumber % 12) * 0.3 + 1.4 * radiusDegrees * Math.cos(angle)).toFixed(6)),
      ...{ operator: '', imei: '', speedKmh: 50, odometerM: turn * 208, outcome: 'success', reason: 'ringback' },
      ...{ setupMs: 4210, rat: 'lte', plmn: '20801', levelDbm: -95, accessMinDbm: -124, cell: `1A2B-${turn >> 5}` },
      ...{ channel: 6400, accessMinSource: 'derived', levelIdle: true, levelScope: 'neighbours', dialRat: 'lte' },
      ...{ dialPlmn: '20801', ims: true, fixAgeMs: 310, fixMode: 3, hdop: 0.9, satellites: 9, releaseMs: 4820 },
    });
  }).flat();
}
