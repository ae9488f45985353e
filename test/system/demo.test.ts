import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parseLines } from '../support/devices.ts';
import { cli, scratch, startCli, until } from '../support/process.ts';

it(
  'the demo ends with a survey that passes every check, computed from what the backend stored, near the truth',
  { timeout: 300_000 },
  async () => {
    const out = scratch();
    const { code, stdout, stderr } = await cli(['demo', '--out', out]);
    expect(code).toBe(0);
    expect(stderr).toMatch(/radio, the modem and the GPS are simulated[^]*Planned 4890[^]*Day 2 of/);
    const results = JSON.parse(readFileSync(join(out, '4890/results.json'), 'utf8'));
    expect(Object.values(results.checks).map(({ pass }) => pass)).toEqual(Array(7).fill(true));
    const plan = JSON.parse(readFileSync(join(out, '4890/plan.json'), 'utf8'));
    expect(plan.distanceKm - results.distanceKm).toBeGreaterThan(0);
    expect(plan.distanceKm - results.distanceKm).toBeLessThan(15);
    expect(results.verdict).toBe('consistent');
    expect(results.warnings.map(({ kind }) => kind).filter((kind) => /pace|gap|hour|speed/.test(kind))).toEqual([]);

    const [, samples, ...rates] =
      /whole canton +(\d+) +([\d.]+) % ± ([\d.]+) +([\d.]+) % +([\d.]+) % ± ([\d.]+) +([\d.]+) %/
        .exec(stdout)!
        .map(Number);
    for (const [measured, precision, truth] of [rates.slice(0, 3), rates.slice(3)])
      expect(Math.abs(measured! - truth!)).toBeLessThanOrEqual(2 * precision!);
    const stored = parseLines((await cli(['export', '--db', join(out, 'backend.db')])).stdout);
    expect(stored.filter(({ kind, outcome }) => kind === 'access' && outcome !== 'void')).toHaveLength(samples!);
    const verified = await cli(['verify', join(out, 'dossier.zip')]);
    expect(verified).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/valid seal: (\d+) of \1\.[^]*: consistent/),
    });
  },
);

it("the demo does not replace a user's survey", async () => {
  const out = scratch();
  writeFileSync(join(out, 'survey.toml'), 'contractor = "Example Mesures"');
  expect(await cli(['demo', '--out', out])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('would be replaced'),
  });
});

it('demo --serve shows three vans, one of which restarts when told to', async () => {
  const demo = startCli(['demo', '--serve', '--listen', '127.0.0.1:0']);
  const [url] = await until('the page', () => /http:\S+/.exec(demo.stdout()), 90_000);
  const vans = async () => (await (await fetch(`${url}api/v1/units`)).json()).units.map(({ unit }) => unit);
  await until('three vans', async () => (await vans()).length === 3);
  expect((await vans()).sort()).toEqual(['van-01', 'van-02', 'van-03']);
  const sent = await cli(['fleet', '--backend', url!, 'send', 'van-03', 'restart-agent', '--wait', '1min']);
  expect(sent).toMatchObject({ code: 0, stdout: expect.stringContaining('successful') });
  expect(await demo.stop('SIGINT')).toBe(0);
});
