// Records that are wrong or short in a way that would still give a report.
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openSurveyProgress } from '../../../office/report/progress.ts';
import { writeReport } from '../../../office/report/report.ts';
import { inputs, report } from '../../support/report-inputs.ts';
import { FAILED, HELD, recordAt, SQUARE_RECORDS, SQUARE_SURVEY } from '../../support/survey-files.ts';
import { progressFrom } from '../../support/progress.ts';

describe('two surveys of one canton', () => {
  const earlier = (day: string) =>
    [6, 7].map((seq) => recordAt(seq, 4400, 5000, { ...FAILED, time: `${day}T08:0${seq}:00Z` }));

  test.each(['2026-06-15', '2027-04-01'])(
    'samples of %s beside those of June 2027 are refused, with lines that then work',
    async (day) => {
      const records = [...SQUARE_RECORDS, ...earlier(day)];
      const options = inputs({ survey: `from = 2026-01-01\n${SQUARE_SURVEY}`, records });
      const { message } = await writeReport(options).catch((error) => error);
      expect(message).toMatch(
        new RegExp(
          `survey\\.toml: .*not one survey[^]*canton 4807\n.*2 samples of ${day} to ${day}[^]*3 samples of 2027-06-15`,
        ),
      );
      expect(existsSync(options.out)).toBe(false);
      const chosen = message
        .match(/from = .*\n.*to = .*/g)
        .map((lines: string) => report({ survey: SQUARE_SURVEY + lines, records }));
      expect((await Promise.all(chosen)).map(({ accessibility }) => accessibility.covered.rate)).toEqual([0, 50]);
    },
  );

  test('are pooled where the survey file gives both ends, and the first page says so', async () => {
    const pooled = await report({
      survey: `${SQUARE_SURVEY}from = 2026-12-01\nto = 2027-06-30`,
      records: [...SQUARE_RECORDS, ...earlier('2026-12-20')],
    });
    expect(pooled.accessibility.canton.n).toBe(5);
    expect(pooled.beforeVerdict).toMatch(/Réserves.*s’étendent sur deux années/);
  });

  test("last year's calibration calls are not used in silence, and the fleet page drops them with last year's samples", async () => {
    const call = recordAt(8, 4000, 5000, { ...HELD, time: '2026-06-16T08:00:00Z' });
    expect((await report({ records: [...SQUARE_RECORDS, call] })).warning('old-calibration')).toMatchObject({
      count: 1,
    });
    const progress = await openSurveyProgress(inputs({}).survey);
    const [[alone], [withEarlier]] = [SQUARE_RECORDS, [...SQUARE_RECORDS, call, ...earlier('2026-06-15')]].map(
      (records) => progressFrom(progress, records),
    );
    expect(withEarlier).toEqual({ ...alone, period: { from: '2027-06-15', to: '2027-06-15', samples: 3 } });
  });
});

test.each([
  ['2027-04-15', 1],
  ['2027-04-16', undefined],
])('a calibration call of %s, beside samples of 15 June, counts as old: %s', async (day, count) => {
  const call = recordAt(8, 4000, 5000, { ...HELD, time: `${day}T08:00:00Z` });
  expect((await report({ records: [...SQUARE_RECORDS, call] })).warning('old-calibration')?.count).toBe(count);
});

test('min_spread lowers the spread that is asked', async () => {
  expect((await report({})).checks.spread).toMatchObject({ pass: false, limit: 75 });
  expect((await report({ survey: `${SQUARE_SURVEY}min_spread = 15` })).checks.spread).toMatchObject({
    pass: true,
    limit: 15,
  });
});

test.each([
  ['outside the canton', recordAt(20, -500, 5000), {}],
  ['void, outside it', recordAt(20, -500, 5000, { outcome: 'void', reason: 'equipment' }), {}],
  [
    "an alarm of the operator's second modem",
    recordAt(20, 0, 0, { kind: 'event', event: 'alarm', code: 'sim', operator: 'orange#2' }),
    { sim: 11.7 },
  ],
  [
    "another operator's alarm",
    recordAt(20, 0, 0, { kind: 'event', event: 'alarm', code: 'sim', operator: 'sfr' }),
    { 'missing-records': 11.7 },
  ],
  ['a recovery', recordAt(20, 0, 0, { kind: 'event', event: 'modem', step: 'reset' }), { modem: 11.7 }],
  [
    'a pause',
    recordAt(20, 0, 0, { kind: 'event', event: 'command', name: 'pause', state: 'successful' }),
    { paused: 11.7 },
  ],
])('between two samples far apart, a record that is %s gives the unmeasured road', async (_, between, kmByCause) => {
  expect(
    (await report({ records: [recordAt(1, 100, 5000), between, recordAt(40, 100, 9000)] })).unmeasured.kmByCause,
  ).toEqual(kmByCause);
});

test('the road across a restart is unmeasured, unless a call of either stream was made outside the canton', async () => {
  const [before, after] = [{ stream: '00000000000000aa' }, { stream: '00000000000000bb' }];
  const causes = async (...more: object[]) => {
    const records = [recordAt(1, 100, 5000, before), recordAt(40, 100, 9000, after), ...more];
    return (await report({ records })).unmeasured.kmByCause;
  };
  expect(await causes()).toEqual({ restart: expect.closeTo(4, 1) });
  for (const stream of [before, after]) expect(await causes(recordAt(20, -500, 5000, stream))).toEqual({});
});

test.each([
  ['20801', 2],
  [null, 2],
  ['20810', undefined],
])('failures with registration denied by %s may be a suspended SIM: %s', async (refusedBy, count) => {
  const denied = [6, 7].map((seq) => recordAt(seq, 4400, 5000, { ...FAILED, reason: 'no-service', refusedBy }));
  const { warning, beforeVerdict } = await report({ records: [...SQUARE_RECORDS, ...denied] });
  expect(warning('refused')?.count).toBe(count);
  expect(/Réserves.*2 échecs.*carte SIM suspendue.*50,0 % en zone réputée couverte/.test(beforeVerdict)).toBe(
    count === 2,
  );
});
