import { expect, it } from 'vitest';
import { cli, run } from '../support/process.ts';
import { ROOT } from '../support/tools.ts';

it('the exports offer the schemas and the pure functions, and load no driver', async () => {
  const script = `import * as all from 'cantonnier';
    import { parseTopic } from 'cantonnier/messages';
    import { proportionPrecision } from 'cantonnier/protocol';
    const topics = [all.topicOf('van-07', 'ack'), 'other/van-07/ack'].map(parseTopic);
    console.log(JSON.stringify([topics, proportionPrecision(0.93, 612).toFixed(2), all.recordSchema.safeParse({}).success]));`;
  const { stdout, stderr } = await run(process.execPath, ['--input-type=module', '-e', script], {
    cwd: ROOT,
    env: { NODE_DEBUG: 'esm' },
  });
  expect(JSON.parse(stdout)).toEqual([[{ unit: 'van-07', channel: 'ack' }, null], '2.03', false]);
  expect(new Set(stderr.match(/(?<=node_modules\/)[\w-]+/g))).toEqual(new Set(['zod']));
});

it.each(['run', 'status', 'export', 'doctor'])("%s loads none of the office's code or packages", async (command) => {
  const { stderr } = await cli([command, '--config', 'none.toml'], { env: { NODE_DEBUG: 'esm' } });
  expect(stderr).toMatch(/dist\/scripts\/unit\/[^]*none\.toml: no such file/);
  expect(stderr).not.toMatch(/dist\/office\/|node_modules\/(libsql|pg|proj4|hono|aedes|pdfkit)\//);
});

it.each([
  'run',
  'status',
  'export',
  'doctor',
  'prepare',
  'report',
  'campaign',
  'map',
  'backend',
  'fleet',
  'backup',
  'restore',
  'erase',
  'plan',
  'verify',
  'enrol',
  'adopt',
  'demo',
])('%s has help with an example, and exits 2 on a wrong flag', async (command) => {
  expect(await cli([command, '--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Example') });
  expect(await cli([command, '--no-such-flag'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.not.stringContaining('    at '),
  });
});
