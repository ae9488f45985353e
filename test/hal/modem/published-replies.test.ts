import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { strongestLevel } from '../../../agent/protocol/level.ts';
import { AtChannel } from '../../../hal/modem/at-channel.ts';
import { isError, isRestart } from '../../../hal/modem/at-lines.ts';
import { parseCallList, parseCommonCallNotice } from '../../../hal/modem/call-lines.ts';
import { DIALECTS } from '../../../hal/modem/dialects/index.ts';
import { parseRegistration, parseSelection } from '../../../hal/modem/registration.ts';
import { parseReleaseCause } from '../../../hal/modem/causes/release-cause.ts';
import { VirtualClock } from '../../../hal/sim/virtual-clock.ts';
import { lacksData, publicData } from '../../support/tools.ts';

const absent = lacksData('modem-replies.json');
const entries = absent ? [] : JSON.parse(readFileSync(publicData('modem-replies.json'), 'utf8'));

const DIALECT_OF = { 'quectel-2g': 'm95', 'quectel-lte': 'ec25', 'u-blox': 'ublox', other: '3gpp' };
/** Surveys of every operator, which take up to 45 s and which the driver never asks for. */
const NEVER_SENT = ['AT+CELLIST', 'AT+COPS=5'];

const dialectOf = ({ family }) => DIALECTS.find(({ name }) => name === (DIALECT_OF[family] ?? family))!;
const plmn = (stated) => stated?.replace('-', '') ?? null;

/** Passes the bytes through the real channel, as the reply to `command`. */
async function throughChannel(command, reply: string[]) {
  const clock = new VirtualClock(0);
  const lines = reply.some((line) => line === 'OK' || isError(line)) ? reply : [...reply, 'OK'];
  const channel = await AtChannel.open(
    async (listener) => ({
      write: () => listener.data(Buffer.from(lines.join('\r\n') + '\r\n')),
      close: async () => undefined,
    }),
    clock,
  );
  const unsolicited: string[] = [];
  channel.onUnsolicited = (line) => unsolicited.push(line);
  return { ...(await clock.finish(channel.send(command))), unsolicited };
}

async function checkCells(entry) {
  const stated = entry.expect;
  const dialect = dialectOf(entry);
  const name = /^AT(.\w+)/i.exec(entry.command)![1]!.toUpperCase();
  const command = dialect.cellCommands.find(
    ({ text }) => text.slice(2).startsWith(name) && !/\w/.test(text[name.length + 2] ?? ''),
  )!;
  const { lines, unsolicited } = await throughChannel(
    command,
    entry.reply.filter((line) => !/^AT/.test(line)),
  );
  // Some captures are of the mode in which the same rows come unsolicited.
  const report = dialect.parseCells(lines.length > 0 ? lines : unsolicited);
  const { serving } = report;
  // The SIM900's scale is undocumented, so its entries state the printed index only. We take it as standard RXLEV.
  const dbm = (value, raw) => value ?? (raw === undefined ? null : raw - 110);

  expect(report.droppedRows).toBe(stated.malformedRows ?? 0);
  if ('cellReport' in stated) expect(report).toMatchObject({ serving: null, neighbours: [] });
  if ('servingDbm' in stated) expect(serving?.levelDbm ?? null).toBe(dbm(stated.servingDbm, stated.servingRaw));
  if ('plmn' in stated) expect(serving?.plmn ?? null).toBe(plmn(stated.plmn));
  if (serving && stated.rat) expect(serving.rat).toBe(stated.rat);
  if (stated.arfcn) expect(serving?.channel).toBe(stated.arfcn);
  // A bare ERROR has no line to parse. The driver learns of no service from the registration.
  if (stated.service && lines.length > 0) expect(report.service).toBe(stated.service);
  if (stated.radio) expect(report.radio).toBe(stated.radio);
  if ('rxlevAccessMin' in stated)
    expect(serving?.accessMinDbm ?? null).toBe(stated.rxlevAccessMin === null ? null : stated.rxlevAccessMin - 110);
  if ('accessMinDbm' in stated) expect(serving?.accessMinDbm).toBe(stated.accessMinDbm);
  if ('c1' in stated || 'srxlev' in stated)
    expect(serving?.marginDb ?? null).toBe((stated.c1 ?? stated.srxlev) || null);
  if ('levelMinusCriterionDbm' in stated)
    expect(serving!.levelDbm - serving!.marginDb!).toBe(stated.levelMinusCriterionDbm);
  if (stated.neighbours) {
    expect(report.neighbours.map((cell) => [cell.plmn, cell.levelDbm, cell.channel])).toEqual(
      stated.neighbours.map((cell) => [plmn(cell.plmn), dbm(cell.dbm, cell.raw), cell.arfcn ?? null]),
    );
  }
  const strongest = dbm(stated.strongestSamePlmnDbm, stated.strongestSamePlmnRaw);
  if (strongest !== null) expect(strongestLevel(report, [plmn(stated.plmn)], true).levelDbm).toBe(strongest);
}

function checkCallNotices(entry) {
  const dialect = dialectOf(entry);
  const notices = entry.reply.flatMap((line) => dialect.parseCallNotice?.(line) ?? parseCommonCallNotice(line) ?? []);
  expect([...new Set(notices)]).toEqual(entry.expect.callStates.map((state) => state ?? 'changed'));
}

function checkRegistration({ reply, expect: { stat, registered, roaming, lac, rat, circuitVoice } }) {
  const found = parseRegistration(reply, reply[0].startsWith('+CEREG') ? '+CEREG' : '+CREG')!;
  expect(found.stat).toBe(stat);
  if (registered !== undefined) expect(found).toMatchObject({ registered, roaming: roaming ?? false });
  if (lac) expect(found.area?.toLowerCase()).toBe(lac);
  if (rat) expect(found.rat).toBe(rat);
  if (circuitVoice === false) expect(found.rat).toBe('lte');
}

async function check(entry) {
  const { reply, command, expect: stated } = entry;
  if (stated.callStates) return checkCallNotices(entry);
  if ('stat' in stated) return checkRegistration(entry);
  if (stated.voiceCalls) return expect(parseCallList(reply)).toEqual(stated.voiceCalls);
  if (command === 'AT+CEER') return expect(parseReleaseCause(reply, dialectOf(entry).causes)?.code).toBe(stated.cause);
  if (stated.selection)
    return expect(parseSelection(reply)).toEqual({ automatic: true, plmn: plmn(stated.plmn), rat: stated.rat ?? null });
  if (stated.restarted) return expect(reply.map(isRestart)).toEqual([true, false, false, false]);
  if (stated.error)
    return expect(await throughChannel(command, reply)).toMatchObject({ ok: false, unsolicited: stated.urcs ?? [] });
  return checkCells(entry);
}

describe.skipIf(absent)('published replies', () => {
  const applicable = entries.filter(({ command }) => !NEVER_SENT.includes(command));
  afterAll(() => {
    const passedOver = entries.length - applicable.length;
    process.stdout.write(
      `${passedOver} of ${entries.length} published replies do not apply: we never send ${NEVER_SENT.join(' or ')}.\n`,
    );
  });

  it('are there to be checked', () => expect(applicable.length).toBeGreaterThan(100));
  for (const entry of applicable) it(`${entry.id} decodes as stated`, () => check(entry));
});
