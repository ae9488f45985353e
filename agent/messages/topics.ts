export const TOPIC_ROOT = 'cantonnier/v1';

export const CHANNELS = ['records', 'ack', 'presence', 'status', 'command', 'reply'] as const;
export type Channel = (typeof CHANNELS)[number];

export function topicOf(unit: string, channel: Channel): string {
  return `${TOPIC_ROOT}/${unit}/${channel}`;
}

/** Null for a topic that is not one of ours. */
export function parseTopic(topic: string): { unit: string; channel: Channel } | null {
  const unit = topic.split('/').at(-2) ?? '';
  const channel = CHANNELS.find((name) => topic === topicOf(unit, name));
  return channel ? { unit, channel } : null;
}
