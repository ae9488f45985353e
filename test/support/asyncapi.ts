// The source of docs/asyncapi.yaml. To write it again: npx vitest run test/system/asyncapi.test.ts --update
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import addFormats from 'ajv-formats';
import { parse } from 'yaml';
import * as z from 'zod';
import { COMMAND_ARGS, commandSchema, replySchema } from '../../agent/messages/command.ts';
import { ackSchema, MAX_BATCH_RECORDS, presenceSchema } from '../../agent/messages/delivery.ts';
import { droppedEventsSchema, EVENT_SCHEMAS } from '../../agent/messages/events.ts';
import { statusSchema } from '../../agent/messages/status.ts';
import { CHANNELS, TOPIC_ROOT, topicOf, type Channel } from '../../agent/messages/topics.ts';
import {
  accessRecordSchema,
  calibrationRecordSchema,
  eventRecordSchema,
  unitIdSchema,
} from '../../agent/protocol/record.ts';
import { ROOT } from './tools.ts';

export const DOCUMENT_PATH = join(ROOT, 'docs/asyncapi.yaml');

/** Gives the faults of a value against the published schema of a channel. */
export function publishedFaults() {
  const ajv = addFormats(new Ajv({ strict: false })).addSchema(parse(readFileSync(DOCUMENT_PATH, 'utf8')), 'document');
  return (channel: string, value: unknown) => {
    const validate = ajv.getSchema(`document#/channels/${channel}/messages/${channel}/payload`)!;
    return validate(value) ? null : ajv.errorsText(validate.errors);
  };
}

/** As a reader must take it: fields that it does not know are allowed. */
function jsonSchema(schema: z.ZodType) {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    override({ jsonSchema: node }) {
      // These only repeat what the format and the type say.
      if (node.format) delete node.pattern;
      if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
      if (node.minimum === Number.MIN_SAFE_INTEGER) delete node.minimum;
    },
  });
  return rest;
}

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

const argsByName = Object.entries(COMMAND_ARGS).map(([name, args]) => ({
  if: { properties: { name: { const: name } } },
  then: { properties: { args: jsonSchema(args) } },
}));

const events = Object.entries(EVENT_SCHEMAS);
const fieldsByEvent = events.map(([name]) => ({
  if: { properties: { event: { const: name } }, required: ['event'] },
  then: ref(`${name}Event`),
}));

const TOPICS: Record<Channel, { action: string; retain?: boolean; contentType?: string; description: string }> = {
  records: {
    action: 'send',
    contentType: 'application/gzip',
    description:
      `A gzip of JSON lines: consecutive records of one stream, ${MAX_BATCH_RECORDS} at most. The schema is that of one line. ` +
      'With compress = false the lines are plain: tell by the magic bytes 1f 8b. A record may come more than once, ' +
      'even from another unit id; its identity is (stream, seq). ' +
      'The extra field of the gzip header may offer or carry a status, which only a backend that asks for it need read.',
  },
  ack: {
    action: 'receive',
    description:
      'Sent once those records are committed, also if they already were. The unit may then prune them. ' +
      'With missing, it acknowledges nothing: it answers a status, and stream is the id of the question.',
  },
  presence: {
    action: 'send',
    retain: true,
    contentType: 'text/plain',
    description: 'online at each connection, offline at a clean stop, and lost as the last will.',
  },
  status: {
    action: 'send',
    retain: true,
    description: 'What the unit is doing, or why not. Now and then it asks which of its records the backend lacks.',
  },
  command: {
    action: 'receive',
    description: 'The unit runs an id once. Sent again, a command only makes the unit repeat its latest reply.',
  },
  reply: { action: 'send', description: "A command's state. The final one is also in an event record." },
};

const byChannel = (make: (channel: Channel) => object) =>
  Object.fromEntries(CHANNELS.map((channel) => [channel, make(channel)]));

export const asyncApiDocument = () => ({
  asyncapi: '3.0.0',
  info: {
    title: 'cantonnier unit',
    version: TOPIC_ROOT.split('/v')[1],
    description:
      'What a unit sends and receives, over MQTT 5 or 3.1.1. Readers must ignore the fields that they do not know. ' +
      'mqtt.md explains delivery and commands.',
    license: { name: 'MIT' },
  },
  defaultContentType: 'application/json',
  servers: { broker: { host: 'broker.example.org:8883', protocol: 'secure-mqtt' } },
  channels: byChannel((channel) => ({
    address: topicOf('{unit}', channel),
    description: TOPICS[channel].description,
    parameters: { unit: { $ref: '#/components/parameters/unit' } },
    messages: {
      [channel]: { contentType: TOPICS[channel].contentType, payload: ref(channel === 'records' ? 'record' : channel) },
    },
  })),
  operations: byChannel((channel) => ({
    action: TOPICS[channel].action,
    channel: { $ref: `#/channels/${channel}` },
    bindings: { mqtt: { qos: 1, retain: TOPICS[channel].retain ?? false } },
  })),
  components: {
    parameters: { unit: { description: `The unit's id, which matches ${jsonSchema(unitIdSchema).pattern}` } },
    schemas: {
      record: { oneOf: ['accessRecord', 'calibrationRecord', 'eventRecord'].map(ref) },
      accessRecord: jsonSchema(accessRecordSchema),
      calibrationRecord: jsonSchema(calibrationRecordSchema),
      eventRecord: { ...jsonSchema(eventRecordSchema.extend(droppedEventsSchema.shape)), allOf: fieldsByEvent },
      ...Object.fromEntries(events.map(([name, schema]) => [`${name}Event`, jsonSchema(schema)])),
      ack: jsonSchema(ackSchema),
      presence: jsonSchema(presenceSchema),
      status: jsonSchema(statusSchema),
      command: { ...jsonSchema(commandSchema), allOf: argsByName },
      reply: jsonSchema(replySchema),
    },
  },
});
