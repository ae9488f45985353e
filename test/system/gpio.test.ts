import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { run } from '../support/process.ts';
import { lacksNamespaces, ROOT } from '../support/tools.ts';

function lacksOnoff() {
  try {
    return !createRequire(import.meta.url)('onoff');
  } catch {
    process.stderr.write(
      'Skipping a test. The optional onoff package is not built for this Node: it needs a compiler.\n',
    );
    return true;
  }
}

// A test machine has no GPIO, so /sys/class is covered with plain files, laid out as a Pi 4 on Linux 6.6 has them.
const FAKE_SYSFS = `mount -t tmpfs tmpfs /sys/class && mkdir -p /sys/class/gpio && cd /sys/class/gpio &&
  mkdir gpiochip512 gpio518 gpio539 && echo 512 > gpiochip512/base && echo pinctrl-bcm2711 > gpiochip512/label &&
  for pin in gpio518 gpio539; do echo in > $pin/direction; echo 0 > $pin/active_low; echo none > $pin/edge; done &&
  echo 0 > gpio518/value && echo 1 > gpio539/value && "$0" --input-type=module -e "$1" && head -c 3 gpio518/direction gpio518/value`;

it.skipIf(lacksOnoff() || lacksNamespaces())('real onoff drives the pin at the base plus its BCM number', async () => {
  const script = `const { sysfsGpio } = await import('${ROOT}/dist/hal/gpio/sysfs.js');
    (await sysfsGpio.output(6, false)).write(true);
    console.log('ignition', (await sysfsGpio.input(27)).read());`;
  const { stdout, stderr } = await run('unshare', ['-m', 'sh', '-c', FAKE_SYSFS, process.execPath, script]);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^ignition true\n.*direction.*\nlow\n.*value.*\n1/);
});
