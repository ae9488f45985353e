import { expect, test } from 'vitest';
import { planRound } from '../../../office/backend/dispatch.ts';

const MINUTE = 60_000;
const SENT = 1000 * MINUTE;

const open = (id: string, fields = {}) => ({
  unit: 'van-07',
  command: { id },
  state: 'waiting',
  ...{ createdMs: SENT, stateMs: SENT, sentMs: SENT, expiresMs: SENT + 240 * MINUTE },
  ...{ presence: 'online', presenceMs: 0 },
  ...fields,
});
const published = (commands, minutes: number) =>
  planRound(commands, SENT + minutes * MINUTE).publish.map(({ command }) => command.id);
const givenUp = (commands, minutes: number) => planRound(commands, SENT + minutes * MINUTE).giveUp.map(({ id }) => id);

test('a silent unit is asked again less and less often', () => {
  const command = open('a');
  const times = [];
  for (let minutes = 0; minutes < 100; minutes += 0.5) {
    if (published([command], minutes).length === 0) continue;
    times.push(minutes);
    command.sentMs = SENT + minutes * MINUTE;
  }
  expect(times).toEqual([1, 2, 4, 8, 16, 32, 62, 92]);
});

test('a command for a unit that is away leaves once that unit is back, or is heard all the same', () => {
  expect(published([open('a', { presence: 'lost', sentMs: 0 })], 0)).toEqual([]);
  expect(published([open('a', { presence: 'lost', contactMs: SENT, sentMs: 0 })], 0)).toEqual(['a']);
  expect(published([open('a', { presence: 'lost' })], 100)).toEqual([]);
  expect(published([open('a', { presenceMs: SENT + 1 })], 0.1)).toEqual(['a']);
});

test("a new command leaves behind the unit's older ones, so that they cannot run after it", () => {
  expect(published([open('pause'), open('other', { unit: 'van-08' }), open('resume', { sentMs: 0 })], 0.1)).toEqual([
    'pause',
    'resume',
  ]);
});

test('every command comes to an end, and one that has begun gets time to finish', () => {
  const commands = [open('waiting'), open('begun', { state: 'executing', stateMs: SENT + 239 * MINUTE })];
  expect(givenUp(commands, 240)).toEqual([]);
  expect(givenUp(commands, 241)).toEqual(['waiting']);
  expect(published(commands, 241)).toEqual(['begun']);
  expect(givenUp(commands, 250)).toEqual(['waiting', 'begun']);
});
