import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dossierOf, zipped } from '../support/dossiers.ts';
import { cli, scratch, startCli } from '../support/process.ts';
import { inputs } from '../support/report-inputs.ts';

it('verify exits 0 for a sound dossier, 1 for an altered one, and 2 for what it cannot read', async () => {
  const { survey, records, out } = inputs({});
  const reported = await cli(['report', '--survey', survey, '--records', ...records, '--out', out, '--dossier']);
  expect(reported).toMatchObject({ code: 0, stderr: expect.stringContaining('positions outside the cantons') });
  const zip = join(out, 'dossier.zip');
  expect(await cli(['verify', zip])).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Sound/m), stderr: '' });
  expect(await cli(['verify', '--records', ...records])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('0 of 5'),
  });

  const { files } = await dossierOf(inputs({}));
  const name = 'results/4807/results.json';
  const altered = zipped({ ...files, [name]: files[name]!.replace('"inconclusive"', '"consistent"') });
  expect(await cli(['verify', altered])).toMatchObject({ code: 1, stdout: expect.stringContaining('verdict is') });
  for (const args of [[survey], [zip, '--records', ...records]]) {
    expect(await cli(['verify', ...args])).toMatchObject({ code: 2, stdout: '' });
  }
}, 120_000);

it('an interrupted verify leaves no file behind', async () => {
  const { zip } = await dossierOf(inputs({}));
  // It waits at this pipe with the dossier unpacked, so it cannot finish before the signal.
  const [temporary, keys] = [scratch(), join(scratch(), 'keys')];
  execFileSync('mkfifo', [keys]);
  const verify = startCli(['verify', zip, '--keys', keys], { env: { ...process.env, TMPDIR: temporary } });
  const pipe = await open(keys, 'w');
  expect(readdirSync(temporary)).toHaveLength(1);
  const stopped = verify.stop('SIGINT');
  await pipe.writeFile('0123-4567-89ab-cdef-0123-4567-89ab-cdef');
  await pipe.close();
  expect(await stopped).toBe(130);
  expect(readdirSync(temporary)).toEqual([]);
}, 120_000);
