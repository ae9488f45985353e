import { generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { makeSeal, sealedText } from '../../../agent/protocol/seal.ts';
import { sealedBy } from '../../../office/seals/findings.ts';
import { StreamLines } from '../../../office/seals/stream-lines.ts';
import { evidenceOf, fourRuns, isSeal } from '../../support/sealed-records.ts';

let records;
let streams: string[];
/** Those of the three streams that a later start has closed. */
let closed;
beforeAll(async () => {
  ({ records, streams } = await fourRuns());
  closed = records.filter(({ stream }) => stream !== streams[3]);
});

const SEEDED = { seed: 18, numRuns: 40 };
const faultsOf = (given, excuses?) => evidenceOf(given, excuses).findings.faults;
const names = (faults, { stream, seq }) =>
  faults.some((fault) => fault.stream === stream && fault.from <= seq && seq <= fault.to);
const swapped = (record, other) => records.map((one) => (one === record ? other : one));
const without = (isDropped) => records.filter((record) => !isDropped(record));
const failure = (stream = streams[2]) =>
  records.find((record) => record.stream === stream && record.outcome === 'failure');
const asSuccess = (record) => ({ ...record, outcome: 'success', reason: 'ringback' });
const sealedCalls = (evidence) =>
  records.filter(({ kind, stream, seq }) => kind !== 'event' && sealedBy(evidence.check(stream), seq)).length;

describe('is caught:', () => {
  it('any edit of a field, and the record is named', () => {
    const nudged = (value) =>
      typeof value === 'number'
        ? value + 1
        : typeof value === 'string'
          ? `${value.slice(0, -1)}${value.endsWith('A') ? 'Q' : 'A'}`
          : !value;
    const change = fc.oneof(
      fc.constant(nudged),
      fc.constant(() => undefined),
      fc.jsonValue().map((value) => () => value),
    );
    fc.assert(
      fc.property(fc.constantFrom(...closed), fc.nat(), change, (record, pick, edit) => {
        const fields = [...Object.keys(record).filter((field) => field !== 'unit'), 'novel'];
        const field = fields[pick % fields.length]!;
        const edited = { ...record, [field]: edit(record[field]) };
        fc.pre(JSON.stringify(edited) !== JSON.stringify(record));
        expect(names(faultsOf(swapped(record, edited)), record)).toBe(true);
      }),
      { ...SEEDED, numRuns: 150 },
    );
  });

  it('an edit of each field of each seal that a later one covers', () => {
    for (const seal of closed.filter(isSeal)) {
      for (const [field, value] of Object.entries({
        from: 2e3,
        to: seal.to - 1,
        last: !seal.last,
        of: 'other',
        digest: 'A'.repeat(43),
        key: 'A'.repeat(43),
        marks: '',
        event: 'alarm',
      })) {
        expect(names(faultsOf(swapped(seal, { ...seal, [field]: value })), seal), field).toBe(true);
      }
    }
  });

  it('the removal of any records', () => {
    fc.assert(
      fc.property(
        fc.subarray(
          closed.filter((record) => !isSeal(record)),
          { minLength: 1, maxLength: 20 },
        ),
        (dropped) => {
          const faults = faultsOf(without((record) => dropped.includes(record)));
          expect(records.filter((record) => names(faults, record))).toEqual(dropped);
        },
      ),
      SEEDED,
    );
  });

  it('the removal of any tail, with its seals, up to a whole stream', () => {
    const tail = fc.oneof(fc.constantFrom(...closed), fc.constantFrom(...closed.filter(({ seq }) => seq === 1)));
    fc.assert(
      fc.property(tail, (first) => {
        const isDropped = ({ stream, seq }) => stream === first.stream && seq >= first.seq;
        const faults = faultsOf(without(isDropped));
        expect(records.filter((record) => names(faults, record))).toEqual(records.filter(isDropped));
      }),
      SEEDED,
    );
  });

  it('a record added after the end of a closed stream', () => {
    const seq = closed.filter(({ stream }) => stream === streams[0]).length + 1;
    expect(faultsOf([...records, { ...failure(streams[0]), seq }])).toEqual([
      { kind: 'added', stream: streams[0], from: seq, to: seq },
    ]);
  });

  it('a second version of a record, beside the true one', () => {
    const { stream, seq } = failure();
    for (const given of [
      [asSuccess(failure()), ...records],
      [...records, asSuccess(failure())],
    ]) {
      expect(faultsOf(given)).toEqual([{ kind: 'altered', stream, from: seq, to: seq }]);
    }
  });

  it('a range sealed anew with another key', () => {
    const seal = records.find((record) => isSeal(record) && record.of === streams[2]);
    const edited = swapped(failure(), asSuccess(failure()));
    const texts = edited
      .filter(({ stream, seq }) => stream === seal.of && seq <= seal.to)
      .map((record) => sealedText(JSON.stringify(record)));
    const forged = { ...seal, ...makeSeal(generateKeyPairSync('ed25519').privateKey, seal, texts) };
    expect(names(faultsOf(edited.map((record) => (record === seal ? forged : record))), seal)).toBe(true);
  });

  it('an edit under a seal with no marks, by its range', () => {
    const seal = records.find((record) => isSeal(record) && record.of === streams[2]);
    const given = swapped(failure(), asSuccess(failure())).filter(
      ({ stream, seq }) => stream === seal.of && seq <= seal.to,
    );
    expect(faultsOf([...given, { ...seal, marks: undefined }])).toContainEqual({
      kind: 'altered-within',
      stream: seal.of,
      from: 1,
      to: seal.to,
    });
  });
});

it('order, repeats, a renamed unit and another spelling of the JSON are no faults', () => {
  const respelt = (record) =>
    JSON.stringify(Object.fromEntries(Object.entries(record).reverse())).replace('"v":1', '"v" : 1.0');
  const given = fc
    .tuple(fc.subarray(records), fc.subarray(records))
    .map(([repeats, renamed]) => [
      ...records.map((record) => (renamed.includes(record) ? { ...record, unit: 'van-12' } : record)),
      ...repeats.map(respelt),
    ])
    .chain((all) => fc.shuffledSubarray(all, { minLength: all.length }));
  fc.assert(
    fc.property(given, (shuffled) => {
      const evidence = evidenceOf(shuffled);
      expect(evidence.findings).toEqual({ faults: [], excused: [] });
      expect(sealedCalls(evidence)).toBe(closed.filter(({ kind }) => kind !== 'event').length);
    }),
    { ...SEEDED, numRuns: 10 },
  );
});

it('a card put back from an older copy, which closes a stream too soon, is no fault', () => {
  const { privateKey } = generateKeyPairSync('ed25519');
  const early = makeSeal(
    privateKey,
    { of: streams[0]!, from: 1, last: true },
    records.slice(0, 5).map((record) => sealedText(JSON.stringify(record))),
  );
  expect(faultsOf([...records, { ...records.find(isSeal), stream: 'copy', seq: 1, ...early }])).toEqual([]);
});

describe('an absence', () => {
  it('that was erased is told apart, and leaves its range unproved and its edits seen', () => {
    const { stream, seq } = failure();
    const given = without((record) => record === failure());
    const evidence = evidenceOf(given, { erased: [[stream, seq, seq]] });
    expect(evidence.findings).toMatchObject({ faults: [], excused: [{ why: 'erased', span: [stream, seq, seq] }] });
    expect(sealedBy(evidence.check(stream), seq + 1)).toBeUndefined();
    const edited = given.map((record) =>
      record.stream === stream && record.seq === seq + 1 ? asSuccess(record) : record,
    );
    expect(faultsOf(edited, { erased: [[stream, seq, seq]] })).toMatchObject([{ kind: 'altered', from: seq + 1 }]);
  });

  it("is not excused by a report of loss that is unsealed, or sealed by another's key", () => {
    const { stream, seq } = failure();
    const claim = {
      v: 1,
      unit: 'van-07',
      stream: 'claim',
      seq: 1,
      kind: 'event',
      event: 'lost',
      spans: [[stream, seq, seq]],
    };
    const seal = makeSeal(generateKeyPairSync('ed25519').privateKey, { of: 'claim', from: 1, last: false }, [
      sealedText(JSON.stringify(claim)),
    ]);
    for (const added of [[claim], [claim, { ...claim, seq: 2, event: 'seal', ...seal }]]) {
      expect(faultsOf([...without((record) => record === failure()), ...added])).toMatchObject([
        { kind: 'missing', from: seq },
      ]);
    }
  });

  it('may be left out of a dossier only from before its first call', () => {
    const leaving = (at: number) =>
      faultsOf(
        without(({ stream }) => stream === streams[at]),
        { leftOut: [streams[at]] },
      );
    expect(leaving(0)).toEqual([]);
    expect(leaving(1)).toMatchObject([{ kind: 'missing', stream: streams[1] }]);
    expect(
      faultsOf(
        without((record) => record === failure(streams[0])),
        { leftOut: [streams[0]] },
      ),
    ).toHaveLength(1);
    expect(faultsOf(without(({ stream }) => stream === streams[0]))).toMatchObject([{ kind: 'missing-earlier' }]);
  });
});

describe('an extract', () => {
  const carried = ({ lines }) =>
    streams.map((stream) => [...lines].filter((line) => JSON.parse(line).stream === stream).length);
  const length = (at: number) => records.filter(({ stream }) => stream === streams[at]).length;

  it('has the streams asked for and those between them, and of the next only the closing seal', () => {
    expect(carried(evidenceOf(records).extract([streams[0]!, streams[2]!]))).toEqual([
      length(0),
      length(1),
      length(2),
      1,
    ]);
  });

  it('is sound whichever streams it is of, and proves their calls', () => {
    fc.assert(
      fc.property(fc.subarray(streams.slice(0, 3), { minLength: 1 }), (wanted) => {
        const { lines, excuses } = evidenceOf(records).extract(wanted);
        const evidence = evidenceOf(lines, excuses);
        expect(evidence.findings.faults).toEqual([]);
        for (const { stream, seq } of records.filter(({ stream }) => wanted.includes(stream))) {
          expect(sealedBy(evidence.check(stream), seq)).toBeDefined();
        }
      }),
      { ...SEEDED, numRuns: 20 },
    );
  });

  it('keeps every fault in sight, even in a stream that was not asked for', () => {
    for (const given of [
      swapped(failure(streams[0]), asSuccess(failure(streams[0]))),
      without(({ stream }) => stream === streams[0]),
    ]) {
      const { lines, excuses } = evidenceOf(given).extract([streams[2]!]);
      expect(faultsOf(lines, excuses)).toEqual(faultsOf(given));
    }
  });
});

it('keeps lines whole and apart beyond what it holds as text', () => {
  const lines = new StreamLines();
  const written = Array.from({ length: 400 }, (_, at) => `é${at}`.padEnd(60_000, '.'));
  written.forEach((line, at) => lines.add(at % 2 ? 'odd' : 'even', line));
  expect(lines.of('odd').join() === written.filter((_, at) => at % 2).join()).toBe(true);
});
