import { randomBytes } from 'node:crypto';
import { ackSchema } from '../messages/delivery.ts';
import { parseJson } from '../messages/json.ts';
import { storedJson } from '../store/stamp.ts';
import { encodeRecords } from '../uplink/batch.ts';
import { mqttVisit } from '../uplink/mqtt-transport.ts';
import { NO_RETAIN, type Connection } from '../uplink/transport.ts';
import { usesTls } from '../../config/broker.ts';
import { certificatesIn, commonNameOf, expiriesOf, unitTerms } from '../../config/certificates.ts';
import type { UnitConfig } from '../../config/unit.ts';
import { Nap, realClock, withDeadline } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import { failure, ok, warning, type Findings } from './finding.ts';

const PUBLISH_WAIT_MS = 15_000;
const ACK_WAIT_MS = 5_000;

/** Sends one event record of its own. Only its ack proves the whole way: a broker can drop what it seems to accept. */
export async function* checkBroker({ id, uplink, settings }: UnitConfig): Findings {
  if (!uplink) return yield ok('broker', 'none is configured, so the unit only logs');
  for (const { hasPassed, message } of expiriesOf(unitTerms(uplink.broker), realClock.systemMs())) {
    yield (hasPassed ? failure : warning)('broker', message);
  }
  const [owner = id] = certificatesIn(uplink.broker.cert ?? '').map(commonNameOf);
  if (owner !== id) {
    yield warning(
      'broker',
      `the certificate is ${owner}'s, and the unit's id is ${id}. A broker that "enrol" set up will refuse its records`,
    );
  }
  const stream = randomBytes(8).toString('hex');
  const ack = { nap: new Nap(realClock), hasCome: false };
  let connection: Connection | undefined;
  try {
    connection = await mqttVisit(
      id,
      uplink,
    )({
      message(channel, payload) {
        if (channel !== 'ack' || ackSchema.safeParse(parseJson(payload)).data?.stream !== stream) return;
        ack.hasCome = true;
        ack.nap.wake();
      },
      closed: () => ack.nap.wake(),
    });
    const { url, cert } = uplink.broker;
    if (usesTls(url)) yield ok('broker', `connected to ${url} over TLS${cert ? ', with a client certificate' : ''}`);
    else
      yield warning(
        'broker',
        `connected to ${url} without TLS, so positions travel in the clear. Use mqtts:// or wss://`,
      );
    if (!connection.retains) yield warning('broker', `${NO_RETAIN}. Allow them if you can`);
    for (const channel of connection.refusedSubscriptions) {
      yield failure('broker', `it will not let this unit read its ${channel} topic. Check its ACL`);
    }

    const event = { kind: 'event', time: new Date().toISOString(), timeSource: 'system', event: 'doctor' };
    const payload = encodeRecords(id, [{ json: storedJson(stream, 1, event) }], settings.compress);
    await withDeadline(
      realClock,
      PUBLISH_WAIT_MS,
      'the broker to take a record',
      connection.publish('records', payload),
    );
    if (uplink.confirm === 'backend' && !ack.hasCome) await ack.nap.wait(ACK_WAIT_MS);
    if (ack.hasCome) yield ok('broker', 'a test record was stored and acknowledged by the backend');
    else if (uplink.confirm === 'broker') yield ok('broker', 'it took a test record');
    else
      yield warning(
        'broker',
        'it took a test record, but no ack came. Start the backend, and check the ACL for records and ack',
      );
  } catch (error) {
    yield failure('broker', messageOf(error));
  } finally {
    await connection?.close(true);
  }
}
