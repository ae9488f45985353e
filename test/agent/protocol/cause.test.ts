import { expect, it } from 'vitest';
import { causeOfCall, foundCause, nextHeld } from '../../../agent/protocol/cause.ts';

const BUSY = { text: 'User busy', blames: 'line' };
const NO_FUNDS = { text: 'No funds available', blames: 'subscription' };
const CONGESTION = { text: 'Congestion', blames: 'network' };
const ILLEGAL = { text: 'Illegal MS', blames: 'subscription', refusesIdentity: true };

/** The cause that stands for each of some calls, given as the report read after it and its result code. */
function standing(found, ...calls) {
  let held = foundCause(found);
  return calls.map(([cause, cameWith, { isServed = true, ...more } = {}]) => {
    const read = { cause, cameWith, onOwnCell: true, rang: false, ...more };
    const stands = causeOfCall(held, read, { before: isServed, after: isServed });
    held = nextHeld(held, read);
    return stands;
  });
}

it('a cause that has not changed stands only with the result code that it came with', () => {
  const calls = ['BUSY', 'NO CARRIER', 'NO CARRIER', 'ERROR', 'BUSY'].map((result) => [BUSY, result]);
  expect(standing(null, ...calls)).toEqual([BUSY, null, null, null, BUSY]);
});

it('a report that could not be read does not make the next one new', () => {
  expect(standing(null, [BUSY, 'BUSY'], [null, 'NO CARRIER'], [BUSY, 'NO CARRIER'])).toEqual([BUSY, null, null]);
});

it('a cause from before the first call stands with the first result code that such a cause can come with', () => {
  expect(standing(BUSY, [BUSY, 'NO CARRIER'], [BUSY, 'BUSY'])).toEqual([null, BUSY]);
  expect(standing(NO_FUNDS, [NO_FUNDS, 'timeout'], [NO_FUNDS, 'ERROR'], [NO_FUNDS, 'BUSY'])).toEqual([
    null,
    NO_FUNDS,
    null,
  ]);
  expect(standing(CONGESTION, [CONGESTION, 'ERROR'], [CONGESTION, 'BUSY'])).toEqual([null, CONGESTION]);
});

it("a refusal of the SIM stands only if it is known to have come on the operator's cell", () => {
  expect(standing(null, [ILLEGAL, 'NO CARRIER'])).toEqual([ILLEGAL]);
  expect(standing(null, [ILLEGAL, 'NO CARRIER', { onOwnCell: false }], [ILLEGAL, 'NO CARRIER'])).toEqual([null, null]);
  expect(standing(ILLEGAL, [ILLEGAL, 'NO CARRIER'])).toEqual([null]);
});

it('a cause from before the first call is stale once a call has rung', () => {
  expect(standing(NO_FUNDS, [NO_FUNDS, 'NO CARRIER', { rang: true }], [NO_FUNDS, 'NO CARRIER'])).toEqual([null, null]);
});

it('an unchanged cause stands neither with no service, nor for "no service" on a modem that has some', () => {
  const NO_SERVICE = { text: 'No service available', blames: 'network', noService: true };
  expect(standing(null, [BUSY, 'BUSY', { isServed: false }], [BUSY, 'BUSY', { isServed: false }])).toEqual([
    BUSY,
    null,
  ]);
  expect(standing(null, [NO_SERVICE, 'ERROR'], [NO_SERVICE, 'ERROR'])).toEqual([NO_SERVICE, null]);
});
