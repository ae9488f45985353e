// What the built package offers to other programs, each as a list of names. It is all asked from outside.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { backendProcess } from './backend.ts';
import { cli, run, scratch, until } from './process.ts';
import { connectUnit } from './scripted-unit.ts';
import { SQUARE_RECORDS, squareSurvey } from './survey-files.ts';
import { ROOT } from './tools.ts';
import { batch, event, status } from './unit-messages.ts';

/** `curve[].n1` and the like, for every key at any depth. */
function keyPaths(value: unknown, prefix = ''): string[] {
  if (Array.isArray(value)) return [...new Set(value.flatMap((item) => keyPaths(item, `${prefix}[]`)))];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${prefix}.${key}`, ...keyPaths(inner, `${prefix}.${key}`)]);
}

/** Values as Node imports them, and types as the compiler does. */
export async function packageExports() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const names: string[] = [];
  for (const entry of ['.', './messages', './protocol']) {
    const specifier = join('cantonnier', entry);
    const script = `console.log(JSON.stringify(Object.keys(await import('${specifier}'))))`;
    const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
    const declarations = join(ROOT, exports[entry].types);
    const program = ts.createProgram([declarations], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
    const checker = program.getTypeChecker();
    const types = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarations)!)!);
    names.push(
      ...JSON.parse(stdout).map((name: string) => `${specifier} ${name}`),
      ...types.map(({ name }) => `${specifier} type ${name}`),
    );
  }
  return names;
}

/** Each command, with the flags and the environment variables that its help gives. */
export async function commandFlags(words: string[] = []): Promise<string[]> {
  const { stdout: help } = await cli([...words, '--help']);
  const command = ['cantonnier', ...words].join(' ');
  const flags = [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)|(CANTONNIER_\w+)/gm)].map(([, flag, env]) => flag ?? env);
  const sections = help.split('\n\n').filter((section) => /^(Commands|In the \w+|To try it):/.test(section));
  const isParent = /^Usage: .*\[command\]$/m.test(help);
  const names = [command, ...new Set(flags.map((flag) => `${command} ${flag}`))];
  for (const [, child] of isParent ? sections.join('\n').matchAll(/^ {2}([a-z-]+)/gm) : []) {
    if (child !== 'help') names.push(...(await commandFlags([...words, child!])));
  }
  return names;
}

export async function resultsKeys() {
  const { survey, records, out } = squareSurvey(scratch());
  await cli(['report', '--survey', survey, '--records', ...records, '--out', out]);
  return keyPaths(JSON.parse(readFileSync(join(out, '4807/results.json'), 'utf8')));
}

/** The routes that answer, with the keys of their answers, and the metrics. The backend has a unit, a survey and a fault. */
export async function backendRoutes() {
  const folder = scratch();
  const { survey } = squareSurvey(folder);
  const backend = await backendProcess(['--db', join(folder, 'fleet.db'), '--broker-port', '0', '--survey', survey]);
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status());
  await unit.send('records', 'not a record');
  await unit.send('records', batch([...SQUARE_RECORDS, event(6, { event: 'start' })]));
  await until('the canton', async () => (await backend.get('cantons')).cantons[0]?.checks.samples.value === 3);

  const names: string[] = [];
  const ask = async (method: string, route: string, { id = '', body = {} } = {}) => {
    const path = route
      .replace(':unit', 'van-07')
      .replace(':id', id)
      .replace(':day', '2027-06-15')
      .replace(':code', '4807');
    const request = { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(new URL(path, backend.pageUrl), method === 'POST' ? request : {});
    const text = await response.text();
    const json = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : null;
    if (response.ok) names.push(`${method} ${route}`, ...keyPaths(json, `${method} ${route} `));
    return json ?? text;
  };
  const { commands } = await ask('POST', '/api/v1/commands', { body: { units: ['van-07'], name: 'pause' } });
  await ask('GET', '/api/v1/commands/:id', { id: commands[0].id });
  const { setAside } = await ask('GET', '/api/v1/set-aside');
  await ask('GET', '/api/v1/set-aside/:id', { id: setAside[0].id });
  for (const route of ['units', 'units/:unit', 'points', 'cantons', 'outlines', 'commands'])
    await ask('GET', `/api/v1/${route}`);
  await until('the day', async () => (await backend.get('days/2027-06-15')).units.length > 0);
  for (const route of ['days/:day', 'days/:day/:unit', 'cantons/:code/scenery', 'cantons/:code/route'])
    await ask('GET', `/api/v1/${route}`);
  await ask('POST', '/api/v1/commands/:id/cancel', { id: commands[0].id });
  for (const route of ['/', '/healthz']) await ask('GET', route);
  const metrics = await ask('GET', '/metrics');
  for (const action of ['dismiss', 'retire', 'expect']) await ask('POST', `/api/v1/units/:unit/${action}`);

  const series = [...metrics.matchAll(/^(cantonnier_\w+)(?:\{(\w+)=)?/gm)];
  return [...names, ...new Set(series.map(([, name, label]) => `metric ${name}${label ? ` by ${label}` : ''}`))];
}
