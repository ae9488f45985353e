// What the package offers to those who write their own backend. It loads no driver and does no I/O.
export * from '../agent/messages/index.ts';
export * from './protocol.ts';
