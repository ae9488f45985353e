// The MQTT topics, and the schemas of what travels on them.
export * from './command.ts';
export * from './delivery.ts';
export * from './status.ts';
export * from './topics.ts';
