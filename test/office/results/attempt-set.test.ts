import { describe, expect, test } from 'vitest';
import type { CallRecord } from '../../../agent/protocol/record.ts';
import { AttemptSet, toAttempt } from '../../../office/results/attempt-set.ts';
import { attempt } from '../../support/attempts.ts';
import { access } from '../../support/unit-messages.ts';

describe("a record's attempt", () => {
  const of = (fields: object) => toAttempt(access(1, { setupMs: 4000, ...fields }) as CallRecord, { x: 1, y: 2 });

  test('is busy until its release, or else for the least that its reason implies', () => {
    const records = [
      { releaseMs: 4700 },
      {},
      { reason: 'timeout', setupMs: null },
      { reason: 'held' },
      { reason: 'no-service', setupMs: null },
    ];
    expect(records.map((fields) => of(fields).busyMs)).toEqual([4700, 4000, 20_000, 64_000, 0]);
  });

  test('rang if it succeeded, or if a calibration record says so', () => {
    const dropped = { kind: 'calibration', outcome: 'failure', rang: true };
    expect([{}, { outcome: 'failure' }, { outcome: 'void' }, dropped].map((fields) => of(fields).rang)).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });

  test('keeps its time, its place and its cell', () => {
    expect(of({ time: '1970-01-01T00:00:01Z', cell: '1a-2b' })).toMatchObject({
      timeMs: 1000,
      x: 1,
      y: 2,
      cell: '1a-2b',
    });
    expect(of({ cell: undefined }).cell).toBeNull();
  });
});

describe('a set of attempts', () => {
  const setOf = (...attempts: ReturnType<typeof attempt>[]) => {
    const set = new AttemptSet();
    for (const one of attempts) set.add(one);
    return set;
  };

  test('gives each back as it came', () => {
    const attempts = [
      attempt(1, { cell: '1a-2b', y: 0.25 }),
      attempt(1, { stream: 'other', rat: null, levelDbm: null, accessMinDbm: null, odometerM: null }),
      attempt(2, { odometerM: 0 }),
    ];
    const set = setOf(...attempts);
    expect([0, 1, 2].map((row) => set.at(row))).toEqual(attempts);
  });

  test('holds thousands', () => {
    const first = attempt(1);
    const set = setOf(...Array.from({ length: 4100 }, (_, row) => ({ ...first, seq: row + 1 })));
    expect([0, 1, 4095, 4096, 4099].map((row) => set.at(row).seq)).toEqual([1, 2, 4096, 4097, 4100]);
  });

  test('counts a repeat once, whatever the order of its fields', () => {
    const set = setOf(attempt(1), Object.fromEntries(Object.entries(attempt(1)).reverse()) as never);
    expect([set.size, set.isContested(0)]).toEqual([1, false]);
  });

  test('marks two versions of a record, and keeps the same one whichever came first', () => {
    const versions = [attempt(1, { levelDbm: -70 }), attempt(1, { levelDbm: -90 })];
    const [one, other] = [setOf(...versions), setOf(...versions.toReversed())];
    expect([one.size, one.isContested(0), other.isContested(0)]).toEqual([1, true, true]);
    expect(one.at(0)).toEqual(other.at(0));
    expect(versions).toContainEqual(one.at(0));
  });

  test('is not changed by skipping a record, before or after it is added', () => {
    const set = new AttemptSet();
    for (let round = 0; round < 2; round++) {
      set.skip(attempt(1));
      set.add(attempt(1));
    }
    set.skip(attempt(3));
    expect([set.size, set.at(0)]).toEqual([1, attempt(1)]);
    expect(set.gaps()).toEqual([{ stream: attempt(1).stream, from: 2, to: 2 }]);
  });
});
