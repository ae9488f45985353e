// A report of the square canton, with some of its inputs replaced.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeReport } from '../../office/report/report.ts';
import { scratch } from './process.ts';
import { feature, put, square, SQUARE_RECORDS, SQUARE_SURVEY, squareSurvey } from './survey-files.ts';

export function inputs({ survey = SQUARE_SURVEY, records = SQUARE_RECORDS, files = {} as Record<string, string> }) {
  const folder = scratch();
  const options = squareSurvey(folder, { survey, records });
  for (const [name, content] of Object.entries(files)) put(folder, name, content);
  return { ...options, folder };
}

export async function report(given: Parameters<typeof inputs>[0]) {
  const options = inputs(given);
  const [results] = await writeReport(options);
  const page = readFileSync(join(options.out, results!.code, 'rapport.html'), 'utf8').replace(/(<[^>]*>|\s)+/g, ' ');
  const warning = (kind: string) => results!.warnings.find((one) => one.kind === kind);
  return { ...results!, warning, beforeVerdict: page.slice(0, page.indexOf('Enquête non concluante')) };
}

export const area = (fromX: number, toX: number, properties: object) =>
  feature('Polygon', [square(fromX, 0, toX, 10_000)], properties);
