import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { distanceM } from '../../../hal/gps/geodesy.ts';
import { parseReport } from '../../../hal/gps/reports.ts';
import { Tracker } from '../../../hal/gps/tracker.ts';
import { nmea } from '../../../hal/sim/receiver.ts';
import { startGpsd } from '../../support/devices.ts';
import { until } from '../../support/process.ts';
import { lacks, lacksData, publicData } from '../../support/tools.ts';

const DAY_MS = 86_400_000;

const reportsIn = (text: string) => text.split('\n').flatMap((line) => parseReport(line) ?? []);
const publishedReports = (name: string) => reportsIn(readFileSync(publicData('gpsd', `${name}.chk`), 'utf8'));

/** What real gpsd makes of a receiver's output. */
async function throughGpsd(bytes: Buffer) {
  const gpsd = await startGpsd();
  const client = connect(gpsd.port, '127.0.0.1');
  let text = '';
  client.on('data', (chunk) => (text += chunk)).on('error', () => undefined);
  await once(client, 'connect');
  client.write('?WATCH={"enable":true,"json":true}\n');
  await until('gpsd to take the watch', () => text.includes('"WATCH"'));
  // gpsd drops a client that falls behind, so the log goes in small pieces.
  for (let at = 0; at < bytes.length; at += 512) await sleep(3, gpsd.feed(bytes.subarray(at, at + 512)));
  // It has reached the end when it has nothing else to say between answers to three questions.
  for (let asked = 1; !/("VERSION".*\r\n.*){3}$/.test(text.slice(-1_000)); asked++) {
    client.write('?VERSION;\n');
    await until('gpsd to answer', () => text.split('"VERSION"').length > asked + 1);
  }
  client.destroy();
  return reportsIn(text);
}

/** Plays reports at the pace of their own times, and gives each position on which a call could have started. */
function usableFixes(reports) {
  const tracker = new Tracker();
  const fixes = [];
  let [nowMs, lastMs] = [0, NaN];
  for (const report of reports) {
    const stepMs = Date.parse(report.time) - lastMs;
    nowMs += stepMs >= 0 && stepMs < DAY_MS ? stepMs : 1_000;
    lastMs = Date.parse(report.time);
    tracker.add(report, nowMs);
    expect(tracker.utcMs(nowMs) ?? Infinity).toBeGreaterThanOrEqual(Date.UTC(2026, 0));
    if (reports[0].time < '2026') expect(tracker.utcMs(nowMs) ?? 0).toBeLessThan(Date.UTC(2036, 0));
    const fix = tracker.current(nowMs);
    if (typeof fix === 'object' && nowMs - fix.atMs <= 3_000)
      fixes.push({ ...fix, timeOfDayMs: tracker.utcMs(nowMs)! % DAY_MS });
  }
  return fixes;
}

const degrees = (field: string, side: string) =>
  (Math.floor(+field / 100) + (+field % 100) / 60) * ('SW'.includes(side) ? -1 : 1);

/** The valid positions of a log: from the receiver's own sentences, or for a binary one from gpsd's published output. */
function validPositions(name: string) {
  const log = readFileSync(publicData('gpsd', name), 'latin1');
  const sentences = [
    ...log.matchAll(
      /\$G.(?:RMC,(\d\d)(\d\d)([\d.]+),A|GGA,(\d\d)(\d\d)([\d.]+)),([\d.]+),([NS]),([\d.]+),([EW]),(?!0,)/g,
    ),
  ].map((match) => {
    const [hours, minutes, seconds] = match.slice(1, 7).filter(Boolean).map(Number);
    return {
      timeOfDayMs: (hours! * 3600 + minutes! * 60 + seconds!) * 1000,
      lat: degrees(match[7]!, match[8]!),
      lon: degrees(match[9]!, match[10]!),
    };
  });
  if (sentences.length > 0) return sentences;
  return publishedReports(name)
    .filter(({ mode, time }) => mode >= 2 && time)
    .map((report) => ({ ...report, timeOfDayMs: Date.parse(report.time!) % DAY_MS }));
}

/** Dead reckoning throughout; one fix alone; a few fixes whose dates disagree; two runs of under 5 s. */
const NEVER_USABLE = ['trimble-smtx-dr.log', 'gp-320fw-2019-04-07-coldboot.log', 'april6_2019.log', 'bt451.log'];

/** Most logs are too old to be trusted and too recent to be a rollover, so each is also played 8,000 days later. */
const later = (reports) =>
  reports.map((report) =>
    report.time ? { ...report, time: new Date(Date.parse(report.time) + 8_000 * DAY_MS).toISOString() } : report,
  );

const noGpsd = lacks('gpsd');
const logs = noGpsd || lacksData('gpsd') ? [] : readdirSync(publicData('gpsd')).filter((name) => name.endsWith('.log'));

describe.skipIf(noGpsd)('through real gpsd', () => {
  for (const name of logs) {
    it(`${name} yields no stale position and no date in 1999`, async () => {
      const live = await throughGpsd(readFileSync(publicData('gpsd', name)));
      // gpsd 3.22 decodes nothing of the Skytraq log, so each log's published output is played as well.
      const fixes = [live, publishedReports(name)].flatMap((reports) => [reports, later(reports)].flatMap(usableFixes));
      const valid = validPositions(name);
      const isTrue = (fix) =>
        valid.some(
          (position) => Math.abs(fix.timeOfDayMs - position.timeOfDayMs) <= 3_000 && distanceM(fix, position) < 1,
        );
      expect(fixes.filter((fix) => !isTrue(fix))).toEqual([]);
      expect(fixes.length > 0).toBe(!NEVER_USABLE.includes(name));
    });
  }

  it('a receiver that repeats its last position after losing the fix yields none', async () => {
    const here = { lat: 44.7, lon: 3.8, speedKmh: 40 };
    const invalid = (text: string) =>
      text.replace(/\$(.*)\*../g, (_, valid) => {
        const body = valid.replace(',A,', ',V,').replace(/,A$/, ',N').replace(',1,09,', ',0,00,');
        return `$${body}*${Buffer.from(body)
          .reduce((sum, byte) => sum ^ byte, 0)
          .toString(16)
          .toUpperCase()
          .padStart(2, '0')}`;
      });
    const seconds = Array.from({ length: 30 }, (_, second) => nmea(Date.UTC(2027, 5, 15, 0, 0, second), here));
    const fixes = usableFixes(
      await throughGpsd(Buffer.from(seconds.map((text, second) => (second < 10 ? text : invalid(text))).join(''))),
    );
    expect(Math.max(...fixes.map(({ timeOfDayMs }) => timeOfDayMs))).toSatisfy((ms) => ms >= 9_000 && ms <= 12_000);
  });
});
