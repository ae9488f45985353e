import mqtt from 'mqtt';
import { onTestFinished } from 'vitest';
import { until } from './process.ts';
import { message } from './unit-messages.ts';

/** A unit's end of the topics, which says only what the test tells it to. */
export async function connectUnit(url: string, unit = 'van-07', options = {}) {
  const topic = (channel: string) => `cantonnier/v1/${unit}/${channel}`;
  const client = await mqtt.connectAsync(url, {
    clientId: `cantonnier-${unit}`,
    reconnectPeriod: 0,
    will: { topic: topic('presence'), payload: Buffer.from('lost'), qos: 1, retain: true },
    ...options,
  });
  onTestFinished(() => void client.end(true));
  const acks: { stream: string; from: number; to: number }[] = [];
  const commands: { id: string; name: string; expires: string; args: object }[] = [];
  client.on('error', () => undefined);
  client.on('message', (from, payload) =>
    (from === topic('ack') ? acks : commands).push(JSON.parse(payload.toString())),
  );
  await client.subscribeAsync([topic('ack'), topic('command')], { qos: 1 });
  const send = (channel: string, payload: unknown) =>
    client.publishAsync(topic(channel), message(channel, payload).payload, {
      qos: 1,
      retain: channel === 'status' || channel === 'presence',
    });
  await send('presence', 'online');
  return {
    client,
    acks,
    commands,
    send,
    acked: (seq: number) => until(`the ack of ${seq}`, () => acks.find(({ from, to }) => from <= seq && seq <= to)),
    command: (count = 1) => until(`command ${count}`, () => commands[count - 1]),
    /** The link goes, with no goodbye. */
    vanish: () => client.stream.destroy(),
  };
}
