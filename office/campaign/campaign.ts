import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { localDay } from '../../agent/protocol/hours.ts';
import { InputError } from '../../config/input-error.ts';
import { operatorKey } from '../../config/operators.ts';
import { folded } from '../geo/attributes.ts';
import { groupBy, maxBy } from '../lists.ts';
import { plural, some } from '../report/english.ts';
import { writeAllOrNothing } from '../report/output.ts';
import { printable } from '../report/summary.ts';
import { xlsxOf } from '../report/xlsx.ts';
import { deadlinesOf, MAX_LISTED_CANTONS } from '../results/calendar.ts';
import { campaignOf, type Campaign, type ListedCanton } from '../results/campaign.ts';
import { readCantonList } from './canton-list.ts';
import { overviewSheets, type Overview } from './overview.ts';
import { readReports, type Report } from './reports.ts';
import { archiveName, omissionsOf, writeArchive } from './submission.ts';

const WORKBOOK = 'campaign.xlsx';

export interface CampaignOptions {
  readonly list: string;
  readonly reports?: readonly string[];
  readonly previous?: readonly string[];
  readonly year?: number;
  readonly today?: string;
  readonly operator?: string;
  readonly earlyThird?: boolean;
}

type Warn = (message: string) => void;

function operatorOf(reports: readonly Report[], named: string | undefined): string | null {
  const found = [...new Set(reports.map(({ operator }) => operator))].sort();
  if (named === undefined && found.length > 1) {
    throw new InputError(`the reports are of several operators. Choose one with --operator: ${found.join(', ')}.`);
  }
  const operator = named === undefined ? (found[0] ?? null) : operatorKey(named);
  if (operator !== null && found.length > 0 && !found.includes(operator)) {
    throw new InputError(`no report is of the operator "${operator}". They are of: ${found.join(', ')}.`);
  }
  return operator;
}

function usualYear(reports: readonly Report[]): number | undefined {
  const years = [...groupBy(reports, ({ firstDay }) => Number(firstDay.slice(0, 4)))].sort(([a], [b]) => b - a);
  return maxBy(years, ([, own]) => own.length)?.[0];
}

/** A late survey may run into the next year, up to the day of that year's list. */
function ofYear(reports: readonly Report[], year: number, warn: Warn): Report[] {
  const belongs = ({ firstDay }: Report): boolean =>
    firstDay >= `${year}-01-01` && firstDay < deadlinesOf(year + 1).list;
  const others = reports.filter((report) => !belongs(report)).map(({ folder, firstDay }) => `${folder} (${firstDay})`);
  if (others.length > 0) warn(`Left out, as not of the campaign of ${year}: ${some(others, 4)}.`);
  return reports.filter(belongs);
}

/** Of two reports that end on one day, nothing tells which is the later. */
function refuseRivals(reports: readonly Report[]): void {
  const content = (report: Report): string => JSON.stringify({ ...report, folder: null });
  for (const [first, ...others] of groupBy(reports, ({ code, lastDay }) => code + lastDay).values()) {
    const rival = first && others.find((other) => content(other) !== content(first));
    if (rival) {
      throw new InputError(
        `${first.folder} and ${rival.folder} differ on the same survey of canton ${first.code}. Keep one.`,
      );
    }
  }
}

function warnOfOddities(
  { cantons }: Campaign<Report>,
  list: readonly ListedCanton[],
  reports: readonly Report[],
  warn: Warn,
): void {
  const listed = cantons.filter(({ origin }) => origin === 'list').length;
  if (listed > MAX_LISTED_CANTONS) {
    warn(
      `The list has ${listed} cantons besides re-audits, and article 2 allows ${MAX_LISTED_CANTONS}. Give last year's results with --previous.`,
    );
  }
  for (const { code, origin, audit, surveys } of cantons) {
    if (!audit) continue;
    const own = reports.filter((report) => report.code === code).length;
    const name = list.find((canton) => canton.code === code)?.name ?? '';
    const [inList, inReport] = [folded(name), folded(audit.name)];
    if (own > 1) {
      const kept = surveys.length > 1 ? `, of ${surveys.length} surveys, which are all submitted` : '';
      warn(`Canton ${code} has ${own} reports${kept}. The latest gives its state: ${audit.folder}.`);
    }
    if (origin === 'extra') warn(`Canton ${code} has a report, but is neither in the list nor a re-audit.`);
    // The redrawing of 2015 gave old codes to other cantons.
    if (!inList.includes(inReport) && !inReport.includes(inList)) {
      warn(`Canton ${code} is "${name}" in the list and "${audit.name}" in its report. Check that they are the same.`);
    }
  }
}

/** What a reader of the overview alone would not know of the findings. */
function warnOfFindings({ cantons }: Campaign<Report>, reports: readonly Report[], warn: Warn): void {
  for (const { code, surveys, correctBy } of cantons) {
    for (const { folder, warnings } of surveys) {
      for (const { message } of warnings.filter(({ isGrave }) => isGrave)) warn(`${folder}: ${message}`);
    }
    const replaced = reports.find((report) => report.code === code && report.verdict === 'inconsistent');
    if (replaced && correctBy === null) {
      warn(
        `${replaced.folder} found canton ${code} inconsistent. A later report overlaps its dates, and so withdraws that finding. ` +
          'If these are two surveys, give the later one its own from and to.',
      );
    }
  }
}

export async function reviewCampaign(options: CampaignOptions, log: (line: string) => void): Promise<Overview> {
  const warn: Warn = (message) => log(printable(`Warning: ${message}`));
  const list = await readCantonList(options.list);
  list.warnings.forEach(warn);
  const [current, previous] = [readReports(options.reports ?? [], warn), readReports(options.previous ?? [], warn)];
  const operator = operatorOf([...current, ...previous], options.operator);
  const own = (reports: Report[]): Report[] => reports.filter((report) => report.operator === operator);

  const today = options.today ?? localDay(Date.now());
  const year = options.year ?? usualYear(own(current)) ?? Number(today.slice(0, 4));
  const planned = list.cantons.flatMap((canton) => canton.planned ?? []);
  if (planned.length > 0 && !planned.some((day) => day.startsWith(`${year}-`))) {
    warn(`None of the list's dates is in ${year}. If the campaign is another year's, give it with --year.`);
  }
  const [audits, lastYear] = [ofYear(own(current), year, warn), ofYear(own(previous), year - 1, warn)];
  [audits, lastYear].forEach(refuseRivals);
  const campaign = campaignOf({ year, today, list: list.cantons, audits, lastYear });
  warnOfOddities(campaign, list.cantons, audits, warn);
  warnOfFindings(campaign, audits, warn);
  return { campaign, operator, withEarlyThird: options.earlyThird ?? false };
}

export interface CampaignFiles {
  readonly out: string;
  readonly submission?: boolean;
  readonly allowIncomplete?: boolean;
}

/** Writes the workbook and, if asked, the submission. Gives the paths written. */
export async function writeCampaign(
  overview: Overview,
  files: CampaignFiles,
  log: (line: string) => void,
): Promise<string[]> {
  const { campaign } = overview;
  const omissions = files.submission ? omissionsOf(campaign) : [];
  const missing = omissions.map(({ english }) => `\n  ${printable(english)}`).join('');
  if (missing && !files.allowIncomplete) {
    const earlier = join(files.out, archiveName(campaign.year, true));
    throw new InputError(
      `the submission is not complete, so nothing was written:${missing}\n` +
        (existsSync(earlier) ? `${earlier} is from an earlier run, and is now out of date.\n` : '') +
        'Add --allow-incomplete for an archive that is named as incomplete and lists what it lacks.',
    );
  }
  const archive = files.submission ? archiveName(campaign.year, omissions.length === 0) : null;
  await writeAllOrNothing(files.out, (output) => {
    output.write(WORKBOOK, xlsxOf(...overviewSheets(overview)));
    if (archive) writeArchive(output.stage(archive), campaign, omissions);
  });
  // The other kind of archive is now out of date, and could be sent by mistake.
  if (archive) rmSync(join(files.out, archiveName(campaign.year, omissions.length > 0)), { force: true });
  if (missing) log(`Warning: the submission lacks ${plural(omissions.length, 'thing')}:${missing}`);
  return [WORKBOOK, ...(archive ? [archive] : [])].map((name) => join(files.out, name));
}
