import { expect, test } from 'vitest';
import { correctionDeadline, deadlinesOf } from '../../../office/results/calendar.ts';
import { campaignOf, type Audit } from '../../../office/results/campaign.ts';
import type { Verdict } from '../../../office/results/checks.ts';

const listed = (code: string, planned: string | null = null) => ({ code, name: `Canton ${code}`, planned });
const audit = (code: string, verdict: Verdict, lastDay: string, firstDay = lastDay): Audit => ({
  code,
  name: code,
  verdict,
  firstDay,
  lastDay,
});

const YEAR = { year: 2027, today: '2027-12-01', list: [], audits: [], lastYear: [] };

test("a map is corrected three months after the survey's end, or on that month's last day", () => {
  const ends = ['2027-06-15', '2027-08-31', '2027-10-31', '2026-11-30', '2027-11-30', '2027-12-31'];
  expect(ends.map(correctionDeadline)).toEqual([
    '2027-09-15',
    '2027-11-30',
    '2028-01-31',
    '2027-02-28',
    '2028-02-29',
    '2028-03-31',
  ]);
});

test("the year's dates", () => {
  expect(Object.values(deadlinesOf(2027))).toEqual([
    '2027-03-15',
    '2027-10-01',
    '2027-10-31',
    '2027-12-15',
    '2028-01-31',
  ]);
});

test('a year with a consistent, an inconsistent, a late, an inconclusive and a missing canton', () => {
  const { cantons, earlyThird } = campaignOf({
    ...YEAR,
    list: ['0101', '0102', '0103', '0104', '0105'].map((code) => listed(code)),
    audits: [
      audit('0101', 'consistent', '2027-10-31'),
      audit('0102', 'inconsistent', '2027-06-16'),
      audit('0103', 'inconsistent', '2027-11-30', '2027-10-30'),
      audit('0104', 'inconclusive', '2027-05-03'),
      audit('0107', 'consistent', '2027-11-15'),
    ],
    lastYear: [audit('0106', 'inconsistent', '2026-07-01'), audit('0108', 'consistent', '2026-07-01')],
  });
  expect(
    cantons.map(({ code, origin, state, lateness, correctBy }) => [code, origin, state, lateness, correctBy]),
  ).toEqual([
    ['0101', 'list', 'done', null, null],
    ['0102', 'list', 'done', null, '2027-09-16'],
    ['0103', 'list', 'done', 'late', '2028-02-29'],
    ['0104', 'list', 'inconclusive', 'overdue', null],
    ['0105', 'list', 'to drive', 'overdue', null],
    ['0106', 're-audit', 'to drive', 'overdue', null],
    ['0107', 'extra', 'done', null, null],
  ]);
  expect(earlyThird).toEqual({ needed: 2, done: 1 });
});

test('before the deadline, the plan and the pace say what will be late', () => {
  const list = [listed('0101'), listed('0102', '2027-10-31'), listed('0103', '2027-11-02'), listed('0104')];
  const on = (today: string) =>
    campaignOf({ ...YEAR, today, list, audits: [audit('0101', 'consistent', '2027-04-01')] });
  expect(on('2027-10-31').cantons.map(({ lateness }) => lateness)).toEqual([null, null, 'will be late', null]);
  expect(['2027-04-05', '2027-05-01', '2027-07-01', '2027-11-01'].map((day) => on(day).shortfall)).toEqual([
    null,
    0,
    2,
    null,
  ]);
});

test('a survey carried further replaces its first report, but a new survey does not undo an inconsistency', () => {
  const first = audit('0101', 'inconsistent', '2027-06-16', '2027-06-15');
  const after = (later: Audit) => campaignOf({ ...YEAR, audits: [later, first] }).cantons[0];
  expect(after(audit('0101', 'consistent', '2027-06-20', '2027-06-15'))).toMatchObject({ correctBy: null });
  expect(after(audit('0101', 'consistent', '2027-09-20'))).toMatchObject({
    correctBy: '2027-09-16',
    audit: { verdict: 'consistent' },
  });
});

test("a canton takes its name from the list, or else from this year's audit or last year's", () => {
  const { cantons } = campaignOf({
    ...YEAR,
    list: [listed('0101'), { ...listed('0104'), name: '' }],
    audits: [audit('0101', 'consistent', '2027-05-03'), audit('0102', 'consistent', '2027-05-03')],
    lastYear: [audit('0103', 'inconsistent', '2026-07-01')],
  });
  expect(cantons.map(({ name }) => name)).toEqual(['Canton 0101', '0102', '0103', '']);
});

test('the first third counts the cantons concluded by 1 October, of those that are due', () => {
  const list = ['0101', '0102', '0103', '0104'].map((code) => listed(code));
  const audits = [
    audit('0101', 'consistent', '2027-10-01'),
    audit('0102', 'consistent', '2027-10-02'),
    audit('0109', 'consistent', '2027-05-03'),
  ];
  expect(campaignOf({ ...YEAR, list, audits }).earlyThird).toEqual({ needed: 2, done: 1 });
});

test('the pace runs from the first day driven, and needs 14 days and a finished canton', () => {
  const list = ['0101', '0102', '0103', '0104', '0105'].map((code) => listed(code));
  const audits = [
    audit('0101', 'inconclusive', '2027-10-10'),
    audit('0102', 'consistent', '2027-10-03'),
    audit('0103', 'consistent', '2027-10-12'),
  ];
  const shortfall = (today: string, own = audits) => campaignOf({ ...YEAR, today, list, audits: own }).shortfall;
  // On the 17th, two cantons took 14 days and 14 are left: two more of the three.
  expect(['2027-10-16', '2027-10-17', '2027-10-31'].map((today) => shortfall(today))).toEqual([null, 1, 3]);
  expect([shortfall('2027-10-30', audits.slice(0, 1)), shortfall('2027-10-30', [])]).toEqual([null, null]);
});

test('the first inconsistency sets the deadline, unless a report that starts on its last day replaces it', () => {
  const first = audit('0101', 'inconsistent', '2027-06-16', '2027-06-15');
  const correctBy = (later: Audit) => campaignOf({ ...YEAR, audits: [later, first] }).cantons[0]!.correctBy;
  expect(correctBy(audit('0101', 'inconsistent', '2027-06-20', '2027-06-17'))).toBe('2027-09-16');
  expect(correctBy(audit('0101', 'inconsistent', '2027-06-20', '2027-06-16'))).toBe('2027-09-20');
});

test('an inconsistent survey that fails a check is incomplete, and its finding stands', () => {
  const standing = (pass: boolean, verdict: Verdict = 'inconsistent') => {
    const audits = [
      { ...audit('0101', verdict, '2027-06-16'), checks: { samples: { pass: true }, 'town-halls': { pass } } },
    ];
    return campaignOf({ ...YEAR, list: [listed('0101')], audits }).cantons[0];
  };
  expect(standing(false)).toMatchObject({ state: 'incomplete', lateness: 'overdue', correctBy: '2027-09-16' });
  expect(standing(true)).toMatchObject({ state: 'done', lateness: null, correctBy: '2027-09-16' });
  expect(standing(false, 'inconclusive')).toMatchObject({ state: 'inconclusive' });
});

test("a canton's surveys are the last report of each, and a copy counts once", () => {
  const april = audit('0101', 'inconsistent', '2027-04-13', '2027-04-12');
  const june = audit('0101', 'consistent', '2027-06-16', '2027-06-15');
  const audits = [june, audit('0101', 'inconclusive', '2027-06-15'), april, { ...april }];
  expect(campaignOf({ ...YEAR, audits }).cantons[0]!.surveys).toEqual([april, june]);
});
