import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../config/package.ts';

// The MQTT library keeps a few bytes for each length of packet. Other small buffers come and go between two packets.
const PROGRAM = `
  import { keepMemorySmall } from './dist/scripts/unit/small-memory.js';
  import mqttPacket from 'mqtt-packet';
  keepMemorySmall();
  for (let length = 0; length < 1000; length++) {
    mqttPacket.generate({ cmd: 'publish', topic: 'records', payload: Buffer.alloc(length) });
    for (let report = 0; report < 4; report++) Buffer.from('x'.repeat(2000));
  }
  gc();
  gc();
  console.log(process.memoryUsage().arrayBuffers);`;

it('does not keep 8 KiB for each length of packet that the agent has sent', () => {
  const flags = ['--expose-gc', '--input-type=module', '--eval', PROGRAM];
  expect(Number(execFileSync(process.execPath, flags, { cwd: PACKAGE_ROOT }))).toBeLessThan(2_000_000);
});
