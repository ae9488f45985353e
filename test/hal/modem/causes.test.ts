import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseReleaseCause } from '../../../hal/modem/causes/release-cause.ts';
import { DIALECTS } from '../../../hal/modem/dialects/index.ts';
import { lacksData, publicData } from '../../support/tools.ts';

const causeOf = (name: string, report: string) =>
  parseReleaseCause([`+CEER: ${report}`], DIALECTS.find((dialect) => dialect.name === name)!.causes)!;

it.each([
  ['sim800', 'Cause:17', 17, 'line'],
  ['sim800', 'Cause:21', 21, 'network'],
  ['sim800', 'Cause:2', 2, 'network'],
  ['sim800', 'Cause:0', null, null],
  ['sim900', 'Unassigned (unallocated) number', 1, 'subscription'],
  ['m95', '1,17', 17, 'line'],
  ['m95', '2,17', null, null],
  ['cinterion', '8,17,0', 17, 'line'],
  ['cinterion', '4,17,0', null, 'network'],
  ['cinterion', '4,2,0', null, 'subscription'],
  ['cinterion', '0,0,0', null, null],
  ['ublox', '"CC setup error",17,"User busy"', 17, 'line'],
  ['ublox', '"EMM attach failed",17,"Network failure"', null, 'network'],
  ['ublox', '"SM activation error",8,"Operator determined barring"', null, null],
  ['3gpp', '"CC setup error",17,"User busy"', 17, 'line'],
  ['3gpp', 'No circuit/channel available', 34, 'network'],
  ['3gpp', 'Access class barred', null, 'network'],
  // Nothing tells these numbers' table.
  ['3gpp', '17', null, null],
  ['ec25', '1,17', null, null],
  ['a76xx', '"17 Words of a later firmware"', null, null],
])('a %s that says %s gives cause %s, which blames %s', (name, report, code, blames) => {
  expect(causeOf(name, report)).toMatchObject({ code, blames });
});

it('of all the numbers of call control, only those of the line, the number and the account are ours', () => {
  const codes = Array.from({ length: 127 }, (_, index) => index + 1);
  const blaming = (blame) => codes.filter((code) => causeOf('sim800', `Cause:${code}`).blames === blame);
  expect([blaming('line'), blaming('subscription'), blaming(null)]).toEqual([
    [17],
    [1, 8, 22, 28, 50, 55, 57, 68, 87],
    [16, 19, 31],
  ]);
});

describe.skipIf(lacksData('release-causes.json'))("the reports of two vendors' manuals", () => {
  const reportsOf = (family: string) =>
    JSON.parse(readFileSync(publicData('release-causes.json'), 'utf8')).filter((entry) => entry.family === family);

  it('are all there', () => expect(reportsOf('quectel').length + reportsOf('a76xx').length).toBe(241));

  it.each([...['rm5xx', 'ec25', 'sim7600', '3gpp'].map((name) => ['quectel', name]), ['a76xx', 'a76xx']])(
    "each of %s's gets its stated blame from the %s dialect",
    (family, name) => {
      const reports = reportsOf(family);
      expect(reports.map(({ report }) => [report, causeOf(name, report).blames])).toEqual(
        reports.map(({ report, blames }) => [report, blames]),
      );
    },
  );

  it("an A76xx's numbers are those that its words have in call control", () => {
    const numbered = reportsOf('a76xx')
      .filter(({ table }) => table !== 'mobility')
      .map(({ report }) => [report, parseInt(report.slice(1))])
      // The manual misprints 127 as 117 once.
      .filter(([, code]) => code >= 1 && code <= 127 && code !== 117);
    expect(numbered.map(([report]) => [report, causeOf('a76xx', report).code])).toEqual(numbered);
  });
});
