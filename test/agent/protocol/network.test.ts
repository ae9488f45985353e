import { describe, expect, it } from 'vitest';
import { searchOrder, selectionDue, standingOf, wrongSim } from '../../../agent/protocol/network.ts';
import type { Network } from '../../../hal/modem/registration.ts';

const [ORANGE, SFR, FREE, SHARED, SWISS] = ['20801', '20810', '20815', '20813', '22801'];
const on = (plmn: string | null, more = {}) =>
  ({ registered: true, roaming: false, automatic: true, plmn, ...more }) as Network;
const nowhere = (more = {}) => on(null, { registered: false, ...more });
const LOCKED = { automatic: false };
const ROAMING = { roaming: true };

it.each([
  [on(ORANGE), 'registered'],
  [on(SHARED, ROAMING), 'registered'],
  [on(SWISS, ROAMING), 'foreign'],
  [on(SFR), 'foreign'],
  [on(null), 'registered'],
  [on(null, ROAMING), 'foreign'],
  [on(ORANGE, { registered: false }), 'none'],
])("Orange's modem with %j stands as %s", (network, standing) => {
  expect(standingOf(network, [ORANGE, SHARED])).toBe(standing);
});

describe("another operator's SIM", () => {
  const imsi = (code: string) => `${code}0123456789`;
  const orange = { operator: 'orange', plmns: [ORANGE, SHARED] };
  const free = { operator: 'free', plmns: [FREE, ORANGE] };

  it("is one that is at home on a network which is not the operator's", () => {
    expect(wrongSim(on(SFR), imsi(SFR), orange)).toBe(SFR);
    expect(wrongSim(on(SWISS), imsi(SWISS), orange)).toBe(SWISS);
    expect(wrongSim(on(ORANGE), imsi(ORANGE), orange)).toBeNull();
    expect(wrongSim(on(SFR, ROAMING), imsi(SFR), orange)).toBeNull();
    expect(wrongSim(on(SFR), imsi(ORANGE), orange)).toBeNull();
  });

  it("is Orange's in Free's modem, though Free's own roams on Orange", () => {
    expect(wrongSim(on(ORANGE), imsi(ORANGE), free)).toBe(ORANGE);
    expect(wrongSim(on(ORANGE, ROAMING), imsi(FREE), free)).toBeNull();
  });

  it('is told by its IMSI alone only once the modem finds no service', () => {
    expect(wrongSim(nowhere(), imsi(SFR), orange, true)).toBe(SFR);
    expect(wrongSim(nowhere(), imsi(SFR), orange)).toBeNull();
    expect(wrongSim(nowhere(), imsi(ORANGE), orange, true)).toBeNull();
    expect(wrongSim(on(ORANGE), imsi(SFR), orange, true)).toBeNull();
  });

  it("is never the operator's own, whatever code the configuration puts first", () => {
    expect(wrongSim(nowhere(), imsi(ORANGE), { operator: 'orange', plmns: [SHARED, ORANGE] }, true)).toBeNull();
    expect(wrongSim(nowhere(), imsi(SFR), { operator: 'orange', plmns: [SFR] }, true)).toBeNull();
  });

  it('is not guessed without an IMSI, or for an operator whose rivals are unknown', () => {
    expect(wrongSim(on(SFR), null, orange)).toBeNull();
    expect(wrongSim(nowhere(), null, orange, true)).toBeNull();
    expect(wrongSim(nowhere(), imsi(SFR), { operator: 'other', plmns: ['20826'] }, true)).toBeNull();
  });
});

it('searches each code, with the main one first, between the others and last', () => {
  expect(searchOrder(['a'])).toEqual(['a']);
  expect(searchOrder(['a', 'b', 'c'])).toEqual(['a', 'b', 'a', 'c', 'a']);
});

describe('between two calls', () => {
  const AUTOMATIC = null;
  const due = (network: Network, more = {}) =>
    selectionDue({
      network,
      plmns: [ORANGE, SHARED],
      keepLocked: false,
      selected: ORANGE,
      sinceSelectionMs: 3_600_000,
      servedForMs: 0,
      campedPlmn: null,
      ...more,
    });
  const searching = (more = {}) => due(nowhere(LOCKED), { sinceSelectionMs: 60_000, ...more });

  it('a modem that does not say whether it is locked has its lock lifted, and again every 5 minutes with no service', () => {
    const unknown = nowhere({ automatic: null });
    expect(due(unknown, { selected: undefined })).toEqual([null]);
    expect(due(unknown, { selected: null, sinceSelectionMs: 299_000 })).toEqual([]);
    expect(due(unknown, { selected: null, sinceSelectionMs: 300_000 })).toEqual([null]);
    expect(due(on(ORANGE, { automatic: null }), { selected: null, servedForMs: 1e9 })).toEqual([]);
  });

  it('automatic selection is left alone, with or without service', () => {
    expect(due(on(ORANGE), { selected: undefined })).toEqual([]);
    expect(due(nowhere(), { selected: undefined })).toEqual([]);
  });

  it('a lock is lifted after 10 minutes of unbroken service', () => {
    expect(due(on(ORANGE, LOCKED), { servedForMs: 599_999 })).toEqual([]);
    expect(due(on(ORANGE, LOCKED), { servedForMs: 600_000 })).toEqual([AUTOMATIC]);
  });

  it('a lock is lifted after 5 minutes if the service is lost', () => {
    expect(searching({ sinceSelectionMs: 299_999 })).toEqual([]);
    expect(searching({ sinceSelectionMs: 300_000 })).toEqual([AUTOMATIC]);
  });

  it('a lock that the modem saved earlier is lifted at once', () => {
    expect(due(on(ORANGE, LOCKED), { selected: undefined })).toEqual([AUTOMATIC]);
    expect(searching({ selected: undefined })).toEqual([AUTOMATIC]);
  });

  it('a lock with no service moves to an own code that is heard, or else back to the main one', () => {
    expect(searching({ campedPlmn: SHARED })).toEqual([SHARED, ORANGE]);
    expect(searching({ campedPlmn: ORANGE, selected: SHARED })).toEqual([ORANGE]);
    expect(searching({ selected: SHARED })).toEqual([ORANGE]);
    expect(searching({ campedPlmn: ORANGE })).toEqual([]);
    expect(searching({ campedPlmn: SWISS })).toEqual([]);
  });

  it('a selection is given 30 s before the next', () => {
    expect(searching({ selected: SHARED, sinceSelectionMs: 29_999 })).toEqual([]);
    expect(searching({ selected: SHARED, sinceSelectionMs: 30_000 })).toEqual([ORANGE]);
  });

  it("a modem that is to stay locked is locked onto the operator's network that serves it, and never freed", () => {
    const keepLocked = true;
    expect(due(on(SHARED), { keepLocked, sinceSelectionMs: 300_000 })).toEqual([SHARED]);
    expect(due(on(SHARED), { keepLocked, sinceSelectionMs: 299_999 })).toEqual([]);
    expect(due(on(SWISS, ROAMING), { keepLocked })).toEqual([]);
    expect(due(on(null), { keepLocked })).toEqual([]);
    expect(due(on(ORANGE, LOCKED), { keepLocked, servedForMs: 600_000 })).toEqual([]);
    expect(due(nowhere(LOCKED), { keepLocked })).toEqual([]);
    expect(due(nowhere(LOCKED), { keepLocked, selected: undefined })).toEqual([ORANGE]);
  });
});
