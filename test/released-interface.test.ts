import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { loadToml } from '../config/toml.ts';
import { unitFileSchema } from '../config/unit-schema.ts';
import { POWER_KEY_PRESETS } from '../hal/gpio/power-key.ts';
import { DIALECTS } from '../hal/modem/dialects/index.ts';
import { loadSurveys } from '../office/survey/survey.ts';
import { backendRoutes, commandFlags, packageExports, resultsKeys } from './support/interface.ts';

// A program written against a release must keep working. These fixtures were taken from the release, and are never
// edited: a new release adds its own, with what is new in it.

const RELEASES = ['0.1.0', '0.2.0'];
const fixture = (release: string, name: string) => join(import.meta.dirname, `fixtures/interface-${release}`, name);
const dialects = DIALECTS.map(({ name }) => name);

it.each([
  ['exports', packageExports],
  ['flags', commandFlags],
  ['routes', backendRoutes],
  ['results', resultsKeys],
])('none of the released %s is missing', async (name, offered) => {
  const released = RELEASES.flatMap((release) =>
    readFileSync(fixture(release, `${name}.txt`), 'utf8')
      .trimEnd()
      .split('\n'),
  );
  const today = new Set(await offered());
  expect(released.filter((line) => !today.has(line))).toEqual([]);
});

it("the unit's config takes every released key", () => {
  const schema = unitFileSchema({ dialects: dialects, lastPin: 27, powerKeyPresets: Object.keys(POWER_KEY_PRESETS) });
  expect(loadToml(fixture('0.1.0', 'unit.toml'), schema).store).toEqual({ keep_days: 90 });
  expect(loadToml(fixture('0.2.0', 'unit.toml'), schema).schedule.track_outside_hours).toBe(true);
});

it('the released dialects and power keys keep their names', () => {
  expect(dialects).toEqual(
    expect.arrayContaining([
      'sim800',
      'sim900',
      'sim7600',
      'a76xx',
      'ublox',
      'telit',
      'cinterion',
      'm95',
      'ec25',
      '3gpp',
      'sim82xx',
      'rm5xx',
    ]),
  );
  expect(Object.keys(POWER_KEY_PRESETS)).toEqual(
    expect.arrayContaining(['waveshare-sim7600', 'waveshare-sim868', 'sixfab-base']),
  );
});

it('the survey file takes every released key', () => {
  expect(loadSurveys(fixture('0.1.0', 'survey.toml'))[0].threshold).toBe(98);
  expect(loadSurveys(fixture('0.2.0', 'survey.toml')).map(({ operator }) => operator)).toEqual(['orange', 'sfr']);
});

it('a program written against the released functions still compiles, and gets its verdicts', async () => {
  const program = join(import.meta.dirname, 'fixtures/program-0.1.0.mts');
  const options = { module: ts.ModuleKind.NodeNext, strict: true, noEmit: true, skipLibCheck: true, types: [] };
  const faults = ts.getPreEmitDiagnostics(ts.createProgram([program], options));
  expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))).toEqual([]);
  expect((await import(program)).answers).toEqual(['consistent', 'consistent', 'consistent', 179.7, 'done']);
});
