import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { environmentOf, parseService, serviceOf, storeBarrier } from '../../../agent/service/service.ts';
import { scratch } from '../../support/process.ts';
import { ROOT } from '../../support/tools.ts';

const SHIPPED = readFileSync(join(ROOT, 'systemd/cantonnier.service'), 'utf8');
const CONFIG = '/etc/cantonnier/unit.toml';

it.each([
  ['/var/lib/cantonnier', '', null],
  ['/var/lib/cantonnier/van', '', null],
  ['/var/lib/cantonnier-2', '', 'ReadWritePaths=/var/lib/cantonnier-2 '],
  ['/mnt/my disk', '', 'ReadWritePaths="/mnt/my disk"'],
  ['/mnt/my disk/van', 'ReadWritePaths=/srv \\\n# a comment\n "-/mnt/my disk"', null],
  ['/mnt/usb', 'ReadWritePaths=/mnt\nReadWritePaths=', 'may not write'],
  ['/mnt/usb', 'ReadWritePaths=/mnt\nReadOnlyPaths=/mnt/usb', 'may not write'],
  ['/mnt/usb', '[Unit]\nReadWritePaths=/mnt', 'may not write'],
  ['/mnt/usb', 'ProtectSystem=full', null],
  ['/etc/cantonnier/data', 'ProtectSystem=full', 'may not write'],
  ['/home/pi/data', 'ReadWritePaths=/home/pi/data', 'ProtectHome hides'],
  ['/home/pi/data', 'ProtectHome=read-only\nReadWritePaths=/home/pi/data', null],
  ['/var/tmp/data', '', 'PrivateTmp hides'],
])('a store in %s, with the drop-in %j', (dataDir, dropIn, barrier) => {
  expect(storeBarrier(parseService([SHIPPED, `[Service]\n${dropIn}`]), dataDir)).toEqual(
    barrier && expect.stringContaining(barrier),
  );
});

it('follows a link out of a writable folder', () => {
  const folder = scratch();
  symlinkSync('/usr', join(folder, 'disk'));
  const service = parseService([SHIPPED, `[Service]\nPrivateTmp=no\nReadWritePaths=${folder}`]);
  expect(storeBarrier(service, join(folder, 'data'))).toBeNull();
  expect(storeBarrier(service, join(folder, 'disk/data'))).toMatch('ReadWritePaths=/usr/data');
});

it("finds the service of a config, with its drop-ins in systemd's order", () => {
  const root = scratch();
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  };
  expect(serviceOf(CONFIG, root)).toBeNull();
  write('usr/lib/systemd/system/cantonnier.service', SHIPPED);
  write('usr/lib/systemd/system/cantonnier.service.d/a.conf', '[Service]\nEnvironment=MASKED=1');
  write('usr/lib/systemd/system/cantonnier.service.d/b.conf', '[Service]\nUser=second');
  write(
    'etc/systemd/system/cantonnier.service.d/a.conf',
    `[Service]\nUser=first\nEnvironment=PIN=1111 "WORDS=a b=c"\nEnvironmentFile=\nEnvironmentFile=${root}/more`,
  );
  write('etc/systemd/system/cantonnier.service.d/c.conf.off', '[Service]\nUser=third');
  write('more', 'PIN=2222\n');
  const service = serviceOf(CONFIG, root)!;
  expect([service.user, environmentOf(service)]).toEqual([
    'second',
    { MALLOC_ARENA_MAX: '1', PIN: '2222', WORDS: 'a b=c' },
  ]);
  expect(serviceOf('/etc/cantonnier/draft.toml', root)).toBeNull();
});
