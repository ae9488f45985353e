import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { auditRecords } from '../../../scripts/soak/audit-records.ts';
import { auditDelivery, auditGaps, auditPace, auditRecovery } from '../../../scripts/soak/audit.ts';
import { FAULTS } from '../../../scripts/soak/faults.ts';
import { run } from '../../support/process.ts';
import { ROOT } from '../../support/tools.ts';
import { cell, HOUR, MINUTE, started } from '../../support/virtual-unit.ts';

const soak = (from: number, days: number, ...flags: string[]) =>
  run(process.execPath, [join(ROOT, 'dist/scripts/soak/main.js'), '--from', `${from}`, '--days', `${days}`, ...flags]);

it('keeps every promise through days of every kind of fault, three on real LevelDB', { timeout: 300_000 }, async () => {
  const runs = [await soak(0, 2), await soak(2, 3, '--leveldb')];
  const stdout = runs.map((output) => output.stdout).join('');
  expect(stdout).not.toContain('seed');
  for (const name of Object.keys(FAULTS)) expect(stdout).toContain(name);
  for (const name of ['backend restored', 'logs cut short'])
    expect(runs[1]!.stdout).toMatch(new RegExp(`${name} +│ [1-9]`));
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
});

it('replays a seed exactly', { timeout: 300_000 }, async () => {
  const first = await soak(7, 1);
  expect(first.stdout).toContain('dials');
  expect(await soak(7, 1)).toEqual(first);
});

const HANG = { name: 'modem hang', part: 'van', stopsCalls: true, modem: 0 };

describe('the audit finds', async () => {
  const unit = await started();
  await unit.run(3 * MINUTE);
  await unit.stop();
  const truth = {
    startUtcMs: Date.parse('2027-06-15T07:00:00Z'),
    episodes: [{ ...HANG, fromMs: 0, toMs: 0, soundMs: 4_000, part: 'gps' }],
    answerNumber: '',
    plmn: '20801',
    heard: () => [[cell()]],
    hasCoverage: () => true,
    isMoving: () => true,
  };
  const [dials, calls] = [unit.dials.slice(0, 8), unit.calls().slice(0, 8)];

  it('nothing in a clean run', () => {
    expect(
      [
        auditPace(dials, truth),
        auditRecords(dials, calls, truth),
        auditGaps(dials, calls, truth, dials[7]!.atMs),
        auditDelivery(unit.rig.stored(), unit.office),
      ].flat(),
    ).toEqual([]);
  });

  it.each([
    ['an early dial', () => auditPace(dials.with(3, { ...dials[3]!, atMs: dials[3]!.atMs - 100 }), truth), 'early'],
    [
      'a dial out of hours',
      () => auditPace(dials, { ...truth, startUtcMs: truth.startUtcMs + 3 * HOUR }),
      'out of hours',
    ],
    ['a dial with no record', () => auditRecords(dials, calls.slice(1), truth), 'has 0 records'],
    ['a dial with two', () => auditRecords(dials, [...calls, { ...calls[0]! }], truth), 'has 2 records'],
    [
      'a false failure',
      () => auditRecords(dials, calls.with(2, { ...calls[2]!, outcome: 'failure' }), truth),
      'but was a success',
    ],
    [
      'a needless void',
      () => auditRecords(dials, calls.with(2, { ...calls[2]!, outcome: 'void' }), truth),
      'no fault of ours',
    ],
    ['a wrong level', () => auditRecords(dials, calls.with(2, { ...calls[2]!, levelDbm: -85 }), truth), 'heard -83'],
    ['a missing level', () => auditRecords(dials, calls.with(2, { ...calls[2]!, levelDbm: null }), truth), 'no level'],
    [
      'a dial at 07:30 in winter',
      () => auditPace(dials, { ...truth, startUtcMs: Date.parse('2027-01-15T06:30:00Z') }),
      'out of hours',
    ],
    ['a lost record', () => auditDelivery([{ ...calls[0]!, seq: 999 }], unit.office), 'did not reach'],
    ['a unit that stops calling', () => auditGaps(dials, calls, truth, HOUR), 'no turn was recorded'],
    [
      'one turn left out',
      () => auditGaps(dials.toSpliced(4, 1), calls.toSpliced(4, 1), truth, dials[7]!.atMs),
      'no turn was recorded for 16 s',
    ],
    [
      'a failure that a slow reply is made to hide',
      () =>
        auditRecords(
          dials.with(2, { ...dials[2]!, fate: {} }),
          calls.with(2, { ...calls[2]!, outcome: 'void', reason: 'equipment' }),
          {
            ...truth,
            episodes: [{ ...HANG, stopsCalls: false, fromMs: 0, toMs: HOUR, soundMs: HOUR }],
          },
        ),
      'no fault of ours, but was a failure',
    ],
    [
      'a failure of a modem with no VoLTE',
      () =>
        auditRecords(
          dials.with(2, { ...dials[2]!, way: 'none' }),
          calls.with(2, { ...calls[2]!, outcome: 'failure' }),
          truth,
        ),
      'but was a void',
    ],
    [
      'a refused dial that counts',
      () =>
        auditRecords(dials.slice(1), calls.with(0, { ...calls[0]!, outcome: 'failure', reason: 'rejected' }), truth),
      'had no dial',
    ],
    [
      'a modem that stays down',
      () => auditRecovery({ ...truth, episodes: [{ ...HANG, fromMs: 0, toMs: 0, soundMs: HOUR }] }),
      'not brought back',
    ],
  ])('%s', (_, audit, breach) => {
    expect(audit()[0]).toContain(breach);
  });
});
