import { distanceM, type Position } from '../../hal/gps/geodesy.ts';
import type { Fix } from '../../hal/gps/tracker.ts';
import { MAX_FIX_AGE_MS, MOVING_KMH, STATIONARY_KMH, STATIONARY_MS } from './rules.ts';

// The office tells a stop by the same measure.
export { distanceM };

/** Ours: further than a parked receiver drifts. */
const STOP_RADIUS_M = 30;

export function hasLeft(stop: Position, fix: Position & Pick<Fix, 'speedKmh'>): boolean {
  return fix.speedKmh >= MOVING_KMH || distanceM(stop, fix) > STOP_RADIUS_M;
}

/** What the fixes so far say of the vehicle's stops. */
export interface Motion {
  readonly lastFixMs: number;
  readonly slowSinceMs: number | null;
  readonly movedMs: number;
}

export const UNKNOWN_MOTION: Motion = { lastFixMs: -Infinity, slowSinceMs: null, movedMs: -Infinity };

export function advanceMotion(motion: Motion, { speedKmh, atMs }: Fix): Motion {
  // Nobody knows what the vehicle did while the fix was lost.
  const slowSinceMs = atMs - motion.lastFixMs <= MAX_FIX_AGE_MS ? (motion.slowSinceMs ?? atMs) : atMs;
  return {
    lastFixMs: atMs,
    slowSinceMs: speedKmh < STATIONARY_KMH ? slowSinceMs : null,
    movedMs: speedKmh >= MOVING_KMH ? atMs : motion.movedMs,
  };
}

export function isStationary({ slowSinceMs, lastFixMs }: Motion, fix: Fix, nowMs: number): boolean {
  const isUnbroken = slowSinceMs !== null && fix.atMs - lastFixMs <= MAX_FIX_AGE_MS;
  return isUnbroken && fix.speedKmh < STATIONARY_KMH && nowMs - slowSinceMs >= STATIONARY_MS;
}
