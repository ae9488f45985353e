// The campaign for the office: in a terminal, and as a workbook.
import { MAX_LISTED_CANTONS } from '../results/calendar.ts';
import type { Campaign, CantonStanding } from '../results/campaign.ts';
import { plural } from '../report/english.ts';
import { operatorName } from '../report/french.ts';
import { dayCell, sheetOf, type Column, type Sheet } from '../report/sheet.ts';
import { aligned, printable } from '../report/summary.ts';
import type { Report } from './reports.ts';

type Standing = CantonStanding<Report>;

export interface Overview {
  readonly campaign: Campaign<Report>;
  readonly operator: string | null;
  readonly withEarlyThird: boolean;
}

interface Milestone {
  readonly day: string;
  readonly what: string;
  readonly standing: string;
}

const toReaudit = ({ cantons }: Campaign<Report>): Standing[] => cantons.filter(({ correctBy }) => correctBy !== null);

function milestones({ campaign, withEarlyThird }: Overview): Milestone[] {
  const { deadlines, cantons, earlyThird, shortfall } = campaign;
  const due = cantons.filter(({ origin }) => origin !== 'extra');
  const inTime = due.filter(({ state, lateness }) => state === 'done' && lateness === null).length;
  const pace = shortfall ? `; at the pace so far, ${shortfall} will be late` : '';
  const third = `${earlyThird.done} of ${earlyThird.needed} done by then`;
  return [
    { day: deadlines.list, what: 'The regulator lists the cantons (article 2)', standing: '' },
    ...(withEarlyThird
      ? [{ day: deadlines.earlyThird, what: 'Send a first third of the results (article 3)', standing: third }]
      : []),
    {
      day: deadlines.audits,
      what: 'Every canton audited (article 2)',
      standing: `${inTime} of ${due.length} done in time${pace}`,
    },
    { day: deadlines.results, what: 'Send the results and their synthesis (article 2)', standing: '' },
    { day: deadlines.map, what: 'Send the latest map, in ESRI format (article 1)', standing: '' },
    ...cantons.flatMap(({ code, name, correctBy }) =>
      correctBy === null ? [] : { day: correctBy, what: `Correct the map of ${code} ${name}`.trim(), standing: '' },
    ),
  ].sort((a, b) => a.day.localeCompare(b.day));
}

const verdictOf = ({ state, audit }: Standing): string => (audit && state !== 'inconclusive' ? audit.verdict : '');

export function overviewText(overview: Overview): string {
  const { campaign, operator } = overview;
  const { year, today, cantons } = campaign;
  const inState = (state: Standing['state']): string =>
    `${cantons.filter((one) => one.state === state).length} ${state}`;
  const incomplete = cantons.some(({ state }) => state === 'incomplete') ? [inState('incomplete')] : [];
  const late = cantons.filter(({ lateness }) => lateness !== null).length;
  const reaudits = toReaudit(campaign).map(({ code, name }) => `  ${code} ${name}`);
  const lines = [
    `Campaign ${year}${operator === null ? '' : `, ${operatorName(operator)}`}, on ${today}`,
    `${plural(cantons.length, 'canton')}: ${[inState('done'), ...incomplete, inState('inconclusive'), inState('to drive')].join(', ')}. ` +
      `Late for 31 October: ${late}.`,
    '',
    ...aligned([
      ['code', 'canton', 'origin', 'state', 'verdict', 'ended', 'timing', 'correct by'],
      ...cantons.map((one) => {
        const ended = one.audit?.lastDay ?? (one.planned === null ? '' : `(${one.planned})`);
        return [
          one.code,
          one.name,
          one.origin,
          one.state,
          verdictOf(one),
          ended,
          one.lateness ?? '',
          one.correctBy ?? '',
        ];
      }),
    ]),
    '',
    `To audit again in ${year + 1}, on top of the ${MAX_LISTED_CANTONS} at most that the regulator lists:`,
    ...(reaudits.length > 0 ? reaudits : ['  none']),
    '',
    'Dates:',
    ...aligned(milestones(overview).map(({ day, what, standing }) => [`  ${day}`, what, standing])),
  ];
  return `${lines.map(printable).join('\n')}\n`;
}

const CODE_AND_NAME: Column<Standing>[] = [
  { header: 'Code', type: 'text', width: 8, of: ({ code }) => code },
  { header: 'Canton', type: 'text', width: 30, of: ({ name }) => name },
];
const CORRECT_BY: Column<Standing> = {
  header: 'Correct the map by',
  type: 'date',
  width: 19,
  of: ({ correctBy }) => dayCell(correctBy),
};

const CANTON_COLUMNS: Column<Standing>[] = [
  ...CODE_AND_NAME,
  { header: 'Origin', type: 'text', width: 10, of: ({ origin }) => origin },
  { header: 'State', type: 'text', width: 13, of: ({ state }) => state },
  { header: 'Verdict', type: 'text', width: 13, of: (one) => verdictOf(one) || null },
  { header: 'Planned', type: 'date', width: 12, of: ({ planned }) => dayCell(planned) },
  { header: 'First day', type: 'date', width: 12, of: ({ audit }) => dayCell(audit?.firstDay ?? null) },
  { header: 'Last day', type: 'date', width: 12, of: ({ audit }) => dayCell(audit?.lastDay ?? null) },
  { header: 'Timing', type: 'text', width: 12, of: ({ lateness }) => lateness },
  CORRECT_BY,
  {
    header: 'Coverage in the covered zone (%)',
    type: 'rate',
    width: 18,
    of: ({ audit }) => audit?.coverage.covered.rate ?? null,
  },
  { header: 'Next steps', type: 'text', width: 80, of: ({ audit }) => audit?.nextSteps.join(' ') || null },
];

const MILESTONE_COLUMNS: Column<Milestone>[] = [
  { header: 'By', type: 'date', width: 12, of: ({ day }) => dayCell(day) },
  { header: 'What', type: 'text', width: 55, of: ({ what }) => what },
  { header: 'Standing', type: 'text', width: 55, of: ({ standing }) => standing || null },
];

export function overviewSheets(overview: Overview): Sheet[] {
  const { campaign } = overview;
  return [
    sheetOf('Cantons', CANTON_COLUMNS, campaign.cantons),
    sheetOf(`Re-audits ${campaign.year + 1}`, [...CODE_AND_NAME, CORRECT_BY], toReaudit(campaign)),
    sheetOf('Dates', MILESTONE_COLUMNS, milestones(overview)),
  ];
}
