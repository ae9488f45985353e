// The MQTT topics, and the schemas of what travels on them. Each name here is a promise to keep it.
export { COMMAND_ARGS, commandSchema, replySchema, type Command, type CommandName, type Reply } from './command.ts';
export { goneEventSchema, type Question, type Span } from './comparison.ts';
export { ackSchema, MAX_BATCH_RECORDS, presenceSchema, type Ack, type Presence } from './delivery.ts';
export { statusSchema, type Alarm, type ModemStatus, type Status } from './status.ts';
export { parseTopic, TOPIC_ROOT, topicOf, type Channel } from './topics.ts';
