import { describe, expect, it } from 'vitest';
import { CORK, corkDrives } from '../../support/cork-drives.ts';
import { lacksData } from '../../support/tools.ts';
import { cell, lateness, SECOND, virtualUnit } from '../../support/virtual-unit.ts';

// Real drives, with their stops, repeated times, skipped seconds and leaps, played to the agent as gpsd's reports.

const START_UTC_MS = Date.parse('2027-06-15T06:05:00Z');
const FASTEST_M_PER_S = 50;

// The lengths of a degree at Cork, on WGS84.
const apartM = (a, b) => Math.hypot((a.lat - b.lat) * 111_266, (a.lon - b.lon) * 68_833);

/** The last row of each second, with the metres driven so far. A leap that no car could make adds none. */
function cleaned(rows) {
  const track = [...new Map(rows.map((row) => [row.second, row])).values()];
  let [drivenM, since] = [0, track[0]];
  return track.map((row) => {
    const stepM = apartM(since, row);
    // The logger gives a new position only every 100 m or so.
    if (stepM <= 100 + FASTEST_M_PER_S * (row.second - since.second)) drivenM += stepM;
    if (stepM > 0) since = row;
    return { ...row, drivenM, heldS: row.second - since.second };
  });
}

async function replay(rows) {
  const gpsLink = async (listener) => {
    let cancel;
    const play = (at: number) => {
      const { second, lat, lon, speedKmh, rsrpDbm } = rows[at];
      cancel = unit.clock.after(second * SECOND + 80 - unit.clock.monotonicMs(), () => {
        if (at + 1 < rows.length) play(at + 1);
        unit.air.heard = [cell({ rat: 'lte', levelDbm: rsrpDbm, accessMinDbm: -128 })];
        const time = new Date(START_UTC_MS + second * SECOND);
        listener.data(
          Buffer.from(`${JSON.stringify({ class: 'TPV', mode: 3, time, lat, lon, speed: speedKmh / 3.6 })}\n`),
        );
      });
    };
    if (unit.clock.monotonicMs() < SECOND) play(0);
    return { write: () => undefined, close: async () => cancel?.() };
  };
  const unit = virtualUnit({
    at: new Date(START_UTC_MS).toISOString(),
    family: 'ec25',
    modem: { answerNumber: undefined },
    config: { uplink: null },
    parts: { gpsLink },
  });
  await unit.start();
  await unit.run(rows.at(-1).second * SECOND);
  await unit.stop();
  const calls = unit.calls().map((call) => ({ ...call, second: (Date.parse(call.time) - START_UTC_MS) / SECOND }));
  return { dials: unit.dials, calls };
}

const drives = lacksData(CORK) ? [] : corkDrives();

describe.skipIf(drives.length === 0)('real drives', () => {
  it('are 60', () => expect(drives).toHaveLength(60));

  it.each(drives)('$name gives the right pace, positions, levels and odometer', async ({ rows }) => {
    const track = cleaned(rows);
    const around = (fromS: number, toS: number) => track.filter(({ second }) => second >= fromS && second <= toS);
    const { dials, calls } = await replay(rows);
    // The stop may come between an intent and its dial.
    expect(calls.slice(dials.length).filter(({ reason }) => reason !== 'interrupted')).toEqual([]);
    if (track.every(({ speedKmh }) => speedKmh < 5)) return expect(calls).toEqual([]);

    for (const [at, lateMs] of lateness(dials).entries()) {
      const [before, call] = [calls[at], calls[at + 1]];
      const kept = around(before.second + 12, call.second).every(({ speedKmh, heldS }) => speedKmh >= 5 && heldS < 9);
      expect(lateMs).toBeGreaterThanOrEqual(0);
      // In a tunnel, and at red lights, the log repeats its last speed. It skips up to 4 s, and a call needs a fix of at most 3.
      if (kept) expect(lateMs).toBeLessThan(2 * SECOND);
      expect(apartM(before, call)).toBeLessThan(FASTEST_M_PER_S * (call.second - before.second));
    }
    const rowOf = (call) => around(call.second - 4, call.second + 0.1).findLast((row) => apartM(row, call) < 1);
    for (const call of calls.filter(({ outcome }) => outcome === 'success')) {
      expect(rowOf(call), `the position of ${call.time}`).toBeDefined();
      const heard = rows
        .filter(({ second }) => second >= call.second && second <= call.second + 8)
        .map(({ rsrpDbm }) => rsrpDbm);
      // The logger prints -200 for no level.
      expect(call.levelDbm === null ? heard.some((dbm) => dbm < -144) : heard.includes(call.levelDbm)).toBe(true);
    }
    const drivenM = rowOf(calls.at(-1)).drivenM - rowOf(calls[0]).drivenM;
    expect(Math.abs((calls.at(-1).odometerM - calls[0].odometerM) / drivenM - 1)).toBeLessThan(0.02);
  });
});
