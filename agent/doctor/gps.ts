import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import { sleep, type Clock } from '../../hal/clock.ts';
import { Gps } from '../../hal/gps/gpsd.ts';
import type { OpenLink } from '../../hal/link.ts';
import { failure, ok, warning, type Findings } from './finding.ts';

const FIX_WAIT_MS = 15_000;
const GPSD_WAIT_MS = 1_000;
const CLOCK_TOLERANCE_S = 60;

export async function* checkGps(clock: Clock, link: OpenLink): Findings {
  const gps = new Gps(clock, link);
  const startMs = clock.monotonicMs();
  gps.start();
  let state = gps.read(MAX_FIX_AGE_MS);
  while (
    state.state !== 'fix' &&
    clock.monotonicMs() - startMs < (state.state === 'no-gpsd' ? GPSD_WAIT_MS : FIX_WAIT_MS)
  ) {
    await sleep(clock, 100);
    state = gps.read(MAX_FIX_AGE_MS);
  }
  const utcMs = gps.utcMs() ?? 0;
  const errorS = Math.round(Math.abs(clock.systemMs() - utcMs) / 1000);
  await gps.stop();
  if (state.state !== 'fix') return yield failure('gps', state.reason);

  yield ok(
    'gps',
    `fix at ${state.fix.lat.toFixed(5)}, ${state.fix.lon.toFixed(5)}; the time is ${new Date(utcMs).toISOString()}`,
  );
  if (errorS > CLOCK_TOLERANCE_S) {
    yield warning(
      'clock',
      `the system clock is ${errorS} s off GPS time. Calls do not need it, but TLS does: set up chrony or NTP`,
    );
  }
}
