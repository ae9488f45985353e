// Runs in the container, in place of the hardware: a modem on a pseudo-terminal, and a receiver for gpsd to read.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { realClock } from '../../dist/hal/clock.js';
import { FAMILIES } from '../../dist/hal/sim/families.js';
import { positionOf } from '../../dist/hal/sim/landscape.js';
import { SimulatedModem } from '../../dist/hal/sim/modem.js';
import { eachSecond, nmea } from '../../dist/hal/sim/receiver.js';
import { plugIntoPty } from '../../dist/scripts/bench/pty.js';

const CELL = {
  rat: 'gsm',
  plmn: '20801',
  levelDbm: -83,
  accessMinDbm: -102,
  channel: 20,
  area: 8000,
  id: 1,
  admits: 'home',
};
const air = { cells: () => [CELL], fate: () => ({ ringMs: 3_000 }) };
const { path } = await plugIntoPty(new SimulatedModem(realClock, air, FAMILIES.sim7600));

// What udev would do.
execFileSync('chgrp', ['dialout', path]);
execFileSync('chmod', ['660', path]);
mkdirSync('/dev/cantonnier', { recursive: true });
rmSync('/dev/cantonnier/modem', { force: true });
symlinkSync(path, '/dev/cantonnier/modem');

const [MORNING_MS, SPEED_KMH, START_MS] = [Date.parse('2027-06-15T07:00:00Z'), 52, Date.now()];
const readers = new Set();
createServer((socket) => readers.add(socket.on('error', () => readers.delete(socket)).resume())).listen(
  5000,
  '127.0.0.1',
);
eachSecond(
  realClock,
  () => MORNING_MS + Date.now() - START_MS,
  (secondMs) => {
    const place = positionOf({ x: ((secondMs - MORNING_MS) / 3_600) * SPEED_KMH, y: 0 });
    for (const reader of readers) reader.write(nmea(secondMs, { ...place, speedKmh: SPEED_KMH }));
  },
);
