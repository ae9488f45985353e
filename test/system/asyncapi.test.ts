import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Parser } from '@asyncapi/parser';
import mqtt from 'mqtt';
import { format } from 'prettier';
import { expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { asyncApiDocument, DOCUMENT_PATH, publishedFaults } from '../support/asyncapi.ts';
import { testBackend } from '../support/backend.ts';
import { until } from '../support/process.ts';
import { simulatedVan } from '../support/simulated-van.ts';
import { access } from '../support/unit-messages.ts';

const HEADER = "# Generated from the code's schemas: npx vitest run test/system/asyncapi.test.ts --update\n";

test("the document is what the code's schemas give", async () => {
  const text = HEADER + stringify(asyncApiDocument(), { aliasDuplicateObjects: false, lineWidth: 120 });
  await expect(await format(text, { parser: 'yaml', printWidth: 120, singleQuote: true })).toMatchFileSnapshot(
    DOCUMENT_PATH,
  );
});

test('the official parser finds no error and no warning in it', async () => {
  const { document, diagnostics } = await new Parser().parse(readFileSync(DOCUMENT_PATH, 'utf8'));
  expect(diagnostics.filter(({ severity }) => severity <= 1)).toEqual([]);
  expect(document!.channels().all()).toHaveLength(6);
});

test('its schemas refuse what is wrong, and allow new fields', () => {
  const faults = publishedFaults();
  const command = { id: 'a', expires: '2027-06-15T08:00:00Z' };
  expect(faults('records', access(1, { future: true }))).toBeNull();
  expect(faults('records', access(1, { time: 'noon' }))).toMatch('time');
  expect(faults('records', access(1, { kind: 'calibration' }))).toMatch('rang');
  expect(faults('command', { ...command, name: 'configure', args: { ring_number: '+33199001234' } })).toMatch('args');
  expect(faults('ack', { stream: 'a', from: 0, to: 1 })).toMatch('from');
});

test('all that the real agent and the real backend say to each other fits it', async () => {
  const van = simulatedVan();
  const backend = await testBackend({ now: van.now });
  const listener = await mqtt.connectAsync(backend.brokerUrl, { reconnectPeriod: 0 });
  onTestFinished(() => void listener.end(true));
  const heard: { topic: string; payload: Buffer }[] = [];
  listener.on('message', (topic, payload) => heard.push({ topic, payload }));
  await listener.subscribeAsync('#', { qos: 1 });

  const { stop } = await van.start(backend.brokerUrl);
  await until('a call to be stored', async () => (await backend.get('points')).points.length > 0);
  for (const [name, args, state] of [
    ['configure', { windows: ['08:00-12:00'], flush_seconds: 10 }, 'successful'],
    ['resend', { since: '2027-06-15' }, 'successful'],
    ['restart-modem', { operator: 'sfr' }, 'failed'],
    ['diagnostics', {}, 'successful'],
  ]) {
    const { commands } = await backend.post('commands', { units: 'all', name, args });
    await backend.shows(`commands/${commands[0].id}`, { state });
  }
  await stop();
  await until('the goodbye', () => heard.some(({ payload }) => payload.toString() === 'offline'));

  const faults = publishedFaults();
  const channels = Object.entries(parse(readFileSync(DOCUMENT_PATH, 'utf8')).channels);
  const used = heard.map(({ topic, payload }) => {
    const [channel] = channels.find(([, { address }]) => address.replace('{unit}', 'van-07') === topic)!;
    const texts = (channel === 'records' ? gunzipSync(payload) : payload).toString().trimEnd().split('\n');
    for (const text of texts)
      expect(faults(channel, channel === 'presence' ? text : JSON.parse(text)), text).toBeNull();
    return channel;
  });
  expect(new Set(used)).toEqual(new Set(channels.map(([channel]) => channel)));
  expect(await backend.get('set-aside')).toEqual({ setAside: [] });
});
