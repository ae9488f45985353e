import type { CallRecord } from '../../agent/protocol/record.ts';
import type { Point } from './api.ts';

/** A call as the map draws it: none unless it is an accessibility call that counts. */
export function pointOf({ kind, unit, operator, time, lat, lon, outcome, reason, levelDbm }: CallRecord): Point[] {
  return kind === 'access' && outcome !== 'void' ? [{ unit, operator, time, lat, lon, outcome, reason, levelDbm }] : [];
}
