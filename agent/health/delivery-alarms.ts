import type { Outbox } from '../uplink/outbox.ts';
import type { Uplink } from '../uplink/uplink.ts';
import type { Alarms } from './alarms.ts';

const BACKEND_SILENT = 'the broker takes the records, but no backend acknowledges them';

/** The alarms about the broker and the backend, and those that the backend has told the unit to raise. */
export function checkDelivery(alarms: Pick<Alarms, 'set'>, outbox: Outbox, uplink: Uplink): void {
  alarms.set('backend-silent', outbox.delivery.backendIsSilent ? BACKEND_SILENT : null);
  alarms.set('broker-refuses', uplink.lastingRefusal);
  for (const [code, message] of uplink.told.alarms()) alarms.set(code, message);
}
