export const TOPIC_ROOT = 'cantonnier/v1';

export const CHANNELS = ['records', 'ack', 'presence', 'status', 'command', 'reply'] as const;
export type Channel = (typeof CHANNELS)[number];

export function topicOf(unit: string, channel: Channel): string {
  return `${TOPIC_ROOT}/${unit}/${channel}`;
}
