import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { World } from '../../hal/sim/world.ts';
import { writeSurvey } from '../../scripts/demo/canton.ts';
import { cli, scratch } from '../support/process.ts';

it('plan prints its route, warns on standard error, and exits 2 on a bad flag', { timeout: 120_000 }, async () => {
  const folder = scratch();
  const flags = ['plan', '--survey', writeSurvey(new World(1), folder), '--out', join(folder, 'route')];
  expect(await cli([...flags, '--km', 'far'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('such as 320'),
  });
  expect(await cli([...flags, '--km', '100,5'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^4890 Valsimule: 10\d km .* 9 town halls/),
    stderr: expect.stringContaining('Warning, canton 4890: The checks need about 150 km'),
  });
  expect(readdirSync(join(folder, 'route/4890'))).toEqual(
    expect.arrayContaining(['etape-01.gpx', 'itineraire.html', 'plan.json']),
  );
});
