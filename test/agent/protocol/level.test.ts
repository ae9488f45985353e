import { describe, expect, it } from 'vitest';
import { strongestLevel } from '../../../agent/protocol/level.ts';
import { emptyReport } from '../../../hal/modem/cells.ts';

describe('the level', () => {
  const cell = (levelDbm: number, more = {}) => ({
    rat: 'gsm',
    plmn: '20801',
    levelDbm,
    channel: 1,
    id: null,
    ...more,
  });
  const level = (serving, neighbours = [], more = {}) =>
    strongestLevel({ ...emptyReport(), serving, neighbours, ...more }, ['20801'], true);

  it("is the operator's strongest, with the serving cell's threshold", () => {
    const neighbours = [cell(-60, { plmn: null }), cell(-55, { plmn: '20810' }), cell(-78, { accessMinDbm: -90 })];
    expect(level(cell(-83, { accessMinDbm: -102 }), neighbours)).toMatchObject({
      levelDbm: -78,
      accessMinDbm: -102,
      accessMinSource: 'reported',
    });
  });

  it("is never a rival's or an undecoded cell's, and nor is the threshold", () => {
    const rival = cell(-55, { plmn: '20810', accessMinDbm: -100 });
    expect(level(rival, [cell(-70, { plmn: null })])).toEqual({
      rat: null,
      plmn: null,
      levelDbm: null,
      accessMinDbm: null,
    });
    expect(level(rival, [cell(-105)])).toMatchObject({ levelDbm: -105, accessMinDbm: null });
  });

  it("takes an LTE neighbour on the operator's frequency only, and mixes no technologies", () => {
    const lte = (levelDbm, more = {}) => cell(levelDbm, { rat: 'lte', plmn: null, channel: 6300, ...more });
    const neighbours = [lte(-100), lte(-80, { channel: 1501 }), cell(-60)];
    expect(level(lte(-104, { plmn: '20801' }), neighbours)).toMatchObject({
      rat: 'lte',
      plmn: '20801',
      levelDbm: -100,
    });
    expect(level(lte(-104, { plmn: '20810' }), [lte(-100)]).levelDbm).toBeNull();
  });

  it.each([
    [cell(-64, { marginDb: 42 }), 'idle', -106],
    [cell(-53, { marginDb: 58 }), 'unknown', -110],
    [cell(-80, { marginDb: 35 }), 'idle', null],
    [cell(-64, { marginDb: 42 }), 'dedicated', null],
    [cell(-104, { rat: 'lte', marginDb: 23 }), 'idle', -128],
  ])('derives from %j, %s, a threshold of %s', (serving, radio, accessMinDbm) => {
    expect(level(serving, [], { radio })).toMatchObject({
      accessMinDbm,
      ...(accessMinDbm && { accessMinSource: 'derived' }),
    });
  });

  it.each([
    ['gsm', -113],
    ['gsm', -83],
    ['gsm', -40],
    ['umts', -121],
    ['umts', -91.5],
    ['lte', -140],
    ['lte', -104.3],
  ])('is stored as measured on %s at %d dBm, serving or neighbour', (rat, levelDbm) => {
    const measured = cell(levelDbm, { rat, channel: 62, id: '1a-2b' });
    const stored = { rat, plmn: '20801', levelDbm, channel: 62, cell: '1a-2b', accessMinDbm: null };
    expect(level(measured)).toEqual(stored);
    expect(level(null, [measured])).toEqual(stored);
    expect(level(cell(levelDbm - 1, { rat }), [cell(levelDbm - 2, { rat }), measured])).toEqual(stored);
    expect(level(measured, [cell(levelDbm - 1, { rat })])).toEqual(stored);
  });

  it('is null where the modem hears nothing, or only cells that name no network', () => {
    expect(level(null).levelDbm).toBeNull();
    expect(level(null, [cell(-90, { rat: 'lte', plmn: null })]).levelDbm).toBeNull();
  });

  it('shares a frequency neither on GSM, nor with a named rival, nor where the frequency is unknown', () => {
    expect(level(cell(-90), [cell(-60, { plmn: null })]).levelDbm).toBe(-90);
    expect(level(cell(-90, { rat: 'umts' }), [cell(-60, { rat: 'umts', plmn: '20810' })]).levelDbm).toBe(-90);
    const unknown = { rat: 'umts', channel: null };
    expect(level(cell(-90, unknown), [cell(-60, { ...unknown, plmn: null })]).levelDbm).toBe(-90);
  });

  it("takes a shared site for the operator's only where it has service", () => {
    const report = { ...emptyReport(), serving: cell(-70, { plmn: '20813' }), neighbours: [cell(-100)] };
    expect(strongestLevel(report, ['20801', '20813'], true)).toMatchObject({ plmn: '20813', levelDbm: -70 });
    expect(strongestLevel(report, ['20801', '20813'], false)).toMatchObject({ plmn: '20801', levelDbm: -100 });
  });

  // What can be broadcast: 3GPP TS 45.008 for GSM, 25.331 for UMTS and 36.331 for LTE.
  it.each([
    ['gsm', -82, 30, -110],
    ['gsm', -83, 30, null],
    ['gsm', -37, 10, -47],
    ['gsm', -36, 10, null],
    ['umts', -90, 25, -115],
    ['umts', -91, 30, -119],
    ['umts', -92, 30, null],
    ['umts', -21, 4, -25],
    ['umts', -21, 3, null],
    ['lte', -112, 30, -140],
    ['lte', -113, 30, null],
    ['lte', -40, 4, -44],
    ['lte', -40, 2, null],
  ])('keeps a threshold that can be broadcast, or 2 dB less: %s at %i, margin %i', (rat, dbm, marginDb, expected) => {
    expect(level(cell(dbm, { rat, marginDb }))).toMatchObject({ levelDbm: dbm, accessMinDbm: expected });
  });
});
