import type { Gps } from '../../hal/gps/gpsd.ts';
import type { Activity } from '../cycle/due.ts';
import type { Discretion } from '../discretion.ts';
import type { Status } from '../messages/status.ts';
import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';

/** A unit is measuring if any of its modems is. A modem that is down has its own alarm. */
export function unitActivity(modems: readonly Activity[]): Activity {
  const order = ['measuring', 'waiting', 'parked', 'off-hours'];
  const found = order.flatMap((state) => modems.filter((activity) => activity.state === state));
  return found[0] ?? { state: 'waiting', reason: 'the modems are about to resume' };
}

export function describeGps(
  gps: Gps,
  nowMs: number,
  discretion: Pick<Discretion, 'mayTell'>,
): Pick<Status, 'position' | 'gps'> {
  const state = gps.read(MAX_FIX_AGE_MS);
  const latest = state.state === 'fix' ? state.fix : gps.tracker.lastFix;
  const fix = latest && discretion.mayTell(latest, nowMs) ? latest : null;
  return {
    position: fix && {
      lat: Number(fix.lat.toFixed(5)),
      lon: Number(fix.lon.toFixed(5)),
      speedKmh: Math.round(fix.speedKmh),
      ageS: Math.round((nowMs - fix.atMs) / 1000),
    },
    gps: { state: state.state, reason: state.state === 'fix' ? 'the GPS has a fix' : state.reason },
  };
}
