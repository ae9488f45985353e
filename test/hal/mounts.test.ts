import { expect, it } from 'vitest';
import { liesInRam } from '../../hal/mounts.ts';

const CARD = '24 1 179:2 / / rw,noatime shared:1 - ext4 /dev/mmcblk0p2 rw';
const OVERLAYROOT = `25 30 179:2 / /media/root-ro ro,relatime - ext4 /dev/mmcblk0p2 ro
28 30 0:25 / /media/root-rw rw,relatime - tmpfs tmpfs-root rw
30 1 0:26 / / rw,relatime shared:1 - overlay overlayroot rw,lowerdir=/media/root-ro,upperdir=/media/root-rw/overlay,workdir=/media/root-rw/overlay-workdir/_`;
const BULLSEYE =
  '22 1 0:21 / / rw,noatime - overlay overlay rw,lowerdir=/lower,upperdir=/upper/data,workdir=/upper/work';
const CONTAINER =
  '22 1 0:21 / / rw - overlay overlay rw,lowerdir=/var/lib/docker/l,upperdir=/var/lib/docker/diff,workdir=/w';
const on = (point: string, what: string) => `\n40 24 0:30 / ${point} rw - ${what} rw`;

it.each([
  ['a card', CARD, '', false],
  ["raspi-config's overlay", OVERLAYROOT, 'overlayroot=tmpfs', true],
  ['the same before Bookworm', BULLSEYE, 'boot=overlay console=tty1', true],
  ["a container's overlay", CONTAINER, '', false],
  ['a disk under the overlay', OVERLAYROOT + on('/var/lib/van\\0407', 'ext4 /dev/sda1'), 'overlayroot=tmpfs', false],
  ['a tmpfs', CARD + on('/var/lib', 'tmpfs tmpfs'), '', true],
  ['a tmpfs with a name that begins alike', CARD + on('/var/lib/van', 'tmpfs tmpfs'), '', false],
  ['a disk mounted over a tmpfs', CARD + on('/var', 'tmpfs tmpfs') + on('/var', 'ext4 /dev/sda1'), '', false],
  ['zram', CARD + on('/var', 'ext4 /dev/zram1'), '', true],
  ['a system with no /proc', '', '', false],
])('%s', (_, mountinfo, cmdline, isInRam) => {
  expect(liesInRam('/var/lib/van 7/records', mountinfo, cmdline)).toBe(isInRam);
});
