import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkSealKey } from '../../../agent/doctor/seal-key.ts';
import { keyFileIn } from '../../../agent/seals/key-file.ts';
import { nextSealable } from '../../../agent/seals/next-seal.ts';
import { recordKey } from '../../../agent/store/entry.ts';
import { scratch } from '../../support/process.ts';
import { evidenceOf, holds, isSeal } from '../../support/sealed-records.ts';
import { HOUR, lateness, MINUTE, SECOND, started, virtualUnit } from '../../support/virtual-unit.ts';

const sealsOf = (unit) => unit.events('seal');
const allHold = (unit) => sealsOf(unit).every((seal) => holds(seal, unit.rig.stored()));
const streamOf = (unit) => unit.rig.unit.journal.stream;

describe('a unit', () => {
  it('seals every 15 minutes and at a clean stop, from 1 with no gap, and no call is late for it', async () => {
    const unit = await started();
    await unit.run(50 * MINUTE);
    await unit.stop();
    const seals = sealsOf(unit);
    const minutes = seals.map(({ time }) => Math.round((Date.parse(time) - Date.parse('2027-06-15T07:00Z')) / MINUTE));
    expect(minutes).toEqual([15, 30, 45, 50]);
    expect(seals.map(({ from }) => from)).toEqual([1, ...seals.slice(0, -1).map(({ to }) => to + 1)]);
    expect(unit.rig.stored().slice(-2)).toMatchObject([{ event: 'stop', seq: seals.at(-1).to }, { last: false }]);
    expect(allHold(unit)).toBe(true);
    expect(Math.max(...lateness(unit.dials))).toBeLessThan(50);
    expect([...unit.office.records.values()].filter(isSeal)).toEqual(seals);
  });

  it('seals the last calls of a morning, and then no seal for the sake of a seal', async () => {
    const unit = await started({ at: '2027-06-15T09:50:00Z' });
    await unit.run(HOUR + 50 * MINUTE);
    expect(sealsOf(unit)).toHaveLength(1);
    expect(sealsOf(unit)[0].to).toBeGreaterThanOrEqual(unit.calls().at(-1)!.seq);
  });

  it.each(['a power cut', 'a clean stop'])('closes the stream at the next start after %s', async (ending) => {
    const unit = await started();
    await unit.run(20 * MINUTE);
    const first = streamOf(unit);
    if (ending === 'a power cut') unit.rig.cutPower();
    else await unit.stop();
    await unit.start();
    await unit.run(SECOND);
    const length = unit.rig.stored().filter(({ stream }) => stream === first).length;
    expect(sealsOf(unit).at(-1)).toMatchObject({ stream: streamOf(unit), of: first, to: length, last: true });
    expect(allHold(unit)).toBe(true);
  });

  it('closes each of several runs that were cut before they could close anything', async () => {
    const unit = await started();
    await unit.next(3);
    const streams: string[] = [];
    const { read } = unit.rig.keyFile;
    for (let run = 0; run < 3; run++) {
      streams.push(streamOf(unit));
      unit.rig.cutPower();
      unit.rig.keyFile.read = run < 2 ? () => new Promise(() => undefined) : read;
      await unit.start();
      await unit.next();
    }
    expect(sealsOf(unit)).toMatchObject(streams.map((of) => ({ of, from: 1, last: true })));
    expect(allHold(unit)).toBe(true);
  });

  it('leaves unsealed what was stored before it knew of seals', async () => {
    const unit = await started();
    await unit.next(3);
    await unit.clock.finish(unit.rig.unit!.journal.remember(() => ({ sealedThrough: null, sealKey: null })));
    unit.rig.cutPower();
    await unit.start();
    const second = streamOf(unit);
    await unit.stop();
    expect(sealsOf(unit)).toMatchObject([{ of: second, from: 1 }]);
  });

  it('prunes no record before it is sealed, however full the disk', async () => {
    const unit = await started();
    await unit.run(20 * MINUTE);
    unit.rig.card.foreignBytes = unit.rig.card.freeBytes - 1024 * 1024;
    await unit.run(5 * MINUTE);
    expect(Math.max(...unit.rig.card.pruned)).toBe(sealsOf(unit)[0].to);
    await unit.stop();
    expect(allHold(unit)).toBe(true);
  });

  it('seals at once its word that it has pruned, so that an export shows no fault', async () => {
    const unit = await started();
    await unit.run(32 * MINUTE);
    unit.rig.card.foreignBytes = unit.rig.card.freeBytes - 1024 * 1024;
    await unit.until(() => unit.events('pruned').length > 0);
    unit.rig.card.foreignBytes = 0;
    await unit.run(10 * SECOND);
    const { faults, excused } = evidenceOf(
      unit.rig.stored().filter((_, at) => !unit.rig.card.pruned.has(at + 1)),
    ).findings;
    expect({ faults, excused }).toMatchObject({ faults: [], excused: [{ why: 'pruned' }] });
  });

  it('seals around a record that the card has lost, and names it', async () => {
    const unit = await started({ config: { uplink: null } });
    await unit.run(20 * MINUTE);
    const first = streamOf(unit);
    unit.rig.cutPower();
    const lost = [10, 70];
    await unit.rig.card.disk.database.open();
    await unit.rig.card.disk.database.write(
      lost.map((index) => [recordKey(index), 'scrambled']),
      true,
    );
    await unit.start();
    await unit.run(2 * MINUTE);
    await unit.stop();
    expect(unit.events('lost')).toMatchObject([{ spans: lost.map((seq) => [first, seq, seq]) }]);
    const exported = unit.rig.stored().filter(({ stream, seq }) => stream !== first || !lost.includes(seq));
    const { faults, excused } = evidenceOf(exported).findings;
    expect(faults).toEqual([]);
    expect(excused).toMatchObject(lost.map((seq) => ({ why: 'lost', span: [first, seq, seq] })));
    expect(
      sealsOf(unit)
        .filter(({ of }) => of === first)
        .slice(1),
    ).toMatchObject([
      { to: 69, last: false },
      { from: 71, last: true },
    ]);
  });
});

describe('its key', () => {
  it('is in the status by its fingerprint, and in no message or record', async () => {
    const unit = await started();
    await unit.run(16 * MINUTE);
    expect(unit.events('key')).toMatchObject([{ fingerprint: unit.json('status').at(-1).key, replaces: null }]);
    const secret = (await unit.rig.keyFile.read())!.split('\n')[1]!.slice(-30);
    expect(JSON.stringify([unit.rig.stored(), unit.json('status')])).not.toContain(secret);
  });

  it.each([undefined, '', '\0'.repeat(119)])('is replaced, with an event, when its file holds %j', async (content) => {
    const unit = await started();
    await unit.next();
    const old = unit.status().key;
    unit.rig.cutPower();
    await unit.rig.keyFile.write(content as string);
    for (let run = 0; run < 2; run++) {
      await unit.start();
      expect(await unit.next()).toMatchObject([{ reason: 'ringback' }]);
      await unit.stop();
    }
    expect(unit.events('key')).toMatchObject([{ fingerprint: old }, { replaces: old }]);
    expect(allHold(unit)).toBe(true);
  });

  it('outlives a read that fails once', async () => {
    const unit = await started();
    await unit.next();
    await unit.stop();
    const { read } = unit.rig.keyFile;
    let failures = 1;
    unit.rig.keyFile.read = () => (failures-- > 0 ? Promise.reject(new Error('EIO')) : read());
    await unit.start();
    await unit.run(2 * MINUTE);
    expect(unit.events('key')).toHaveLength(1);
    expect(sealsOf(unit).at(-1)).toMatchObject({ last: true });
  });

  it('still seals, and stops no call, where its file can be neither read nor written', async () => {
    const refuse = () => Promise.reject(new Error('EACCES'));
    const unit = virtualUnit({ parts: { keyFile: { read: refuse, write: refuse } } });
    await unit.start();
    await unit.run(20 * MINUTE);
    expect(unit.calls().length).toBeGreaterThan(75);
    expect([sealsOf(unit).length, allHold(unit)]).toEqual([1, true]);
  });

  it('is made by doctor, for its owner alone, and is the one that the agent then uses', async () => {
    const dataDir = scratch();
    const { value: finding } = await checkSealKey(dataDir).next();
    expect(statSync(join(dataDir, 'seal.key')).mode & 0o777).toBe(0o600);
    const pem = await keyFileIn(dataDir).read();
    const unit = await started({ parts: { keyFile: { read: async () => pem, write: async () => undefined } } });
    await unit.next();
    expect(JSON.stringify(finding)).toContain(unit.status().key);
  });
});

describe('the next range', () => {
  const stored = (...places: [number, string, number][]) =>
    places.map(([index, stream, seq]) => ({ index, json: JSON.stringify({ stream, seq }) }));

  it.each([
    ['closes a stream that the next one follows', stored([7, 'a', 7], [8, 'b', 1]), true],
    ['closes it too where only the start of the next is unreadable', stored([7, 'a', 7], [10, 'b', 3]), true],
    ['leaves it open where its own tail may be unreadable', stored([7, 'a', 7], [9, 'b', 1]), false],
    ['leaves it open where nothing follows', stored([7, 'a', 7]), false],
  ])('%s', (_, unsealed, last) => {
    expect(nextSealable(unsealed)).toEqual({ of: 'a', from: 7, last, records: unsealed.slice(0, 1) });
  });

  it('holds 500 records at most', () => {
    const range = nextSealable(stored(...Array.from({ length: 501 }, (_, at) => [at + 1, 'a', at + 1])));
    expect([range!.records.length, range!.last]).toEqual([500, false]);
  });
});
