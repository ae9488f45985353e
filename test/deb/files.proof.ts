import { expect, inject, it } from 'vitest';
import { measureWith, unpack } from '../support/deb.ts';
import { run, scratch } from '../support/process.ts';

it.each(['amd64', 'arm64'])('lintian finds nothing in the %s package that is not explained', async (arch) => {
  const { code, stdout } = await run('lintian', [
    '--allow-root',
    '--fail-on',
    'error,warning',
    inject('packages')[arch],
  ]);
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});

it('under qemu, the arm64 package places three calls and drives a pin through onoff', async () => {
  const command = [
    'qemu-aarch64-static',
    '-L',
    '/usr/aarch64-linux-gnu',
    ...unpack(inject('packages').arm64, scratch()),
  ];
  expect(await measureWith(command, 3)).toEqual({
    exitCode: 0,
    alarms: [],
    ledDirection: 'low',
    outcomes: ['success', 'success', 'success'],
  });
});
