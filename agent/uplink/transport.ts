import type { Channel } from '../messages/topics.ts';

export interface Connection {
  /** Resolves on the broker's PUBACK. Rejects with a Refusal, or when the connection closes. */
  publish(channel: Channel, payload: Buffer | string, retain?: boolean): Promise<void>;
  /** Only a graceful close keeps the broker from announcing the unit as lost. */
  close(graceful: boolean): Promise<void>;
  /** The channels that the broker will not let this unit read. */
  readonly refusedSubscriptions: readonly Channel[];
  /** False on a broker that allows no retained message. Such a message is then sent as an ordinary one. */
  readonly retains: boolean;
}

export interface ConnectionListener {
  message(channel: Channel, payload: Buffer): void;
  closed(reason: string): void;
}

/** One attempt. It rejects with the cause and the remedy, and never reconnects or queues by itself. */
export type Transport = (listener: ConnectionListener) => Promise<Connection>;

/** The broker was reached and said no, so trying again soon would only cost data. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

export class TooLarge extends Refusal {
  constructor(
    message: string,
    /** The largest payload that the broker takes, where it has said. */
    readonly limitBytes: number | null,
  ) {
    super(message);
  }
}

export const NO_RETAIN =
  'the broker allows no retained message, so a backend that starts learns of this unit only at its next status';

/** MQTT 3.1.1 has no way to refuse a message but to hang up. So many in a row are taken for a refusal. */
export const HANG_UPS_A_REFUSAL = 3;
