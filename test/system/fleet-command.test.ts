import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { backendProcess, testBackend } from '../support/backend.ts';
import { cli, freePort, run, scratch } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { squareSurvey } from '../support/survey-files.ts';
import { findTool, lacks, ROOT } from '../support/tools.ts';
import { access, batch, status, TEN } from '../support/unit-messages.ts';

const TOKEN = '0123456789abcdef0123';

async function office(options = {}) {
  const backend = await testBackend(options);
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', status());
  await backend.shows('units/van-07', { backlog: 3 });
  return { backend, unit, fleet: (...args: string[]) => cli(['fleet', '--backend', backend.pageUrl, ...args]) };
}

describe('cantonnier fleet', () => {
  test("lists the units, trouble first, and lets no unit's text steer the terminal", async () => {
    const { backend, fleet } = await office({ survey: squareSurvey(scratch()).survey });
    const alarms = [
      { code: 'sim', operator: 'orange', message: 'no\u001b[2J\nSIM', since: new Date(TEN).toISOString() },
    ];
    const other = await connectUnit(backend.brokerUrl, 'van-09');
    await other.send(
      'status',
      status({ unit: 'van-09', state: 'waiting', reason: 'no modem is ready', today: null, alarms }),
    );
    await backend.shows('units/van-09', { backlog: 3 });
    expect((await fleet()).stdout.split('\n')).toEqual([
      '    UNIT    STATE      HEARD    RANG  FAILED  VOID  KM  BACKLOG  REASON',
      '!!  van-09  waiting    0 s ago  -     -       -     -   3        No modem is ready.',
      '                                                                 Alarm sim (orange): no [2J SIM',
      '    van-07  measuring  0 s ago  412   31      2     84  3        Measuring on the road.',
      '',
    ]);
    expect(JSON.parse((await fleet('show', 'van-09', '--json')).stdout).alarms).toEqual(alarms);
    expect((await fleet('show', 'van-07')).stdout).toMatch(/orange +EG25-G +registered +gsm +-75/);
    expect((await fleet('cantons')).stdout).toMatch(/4807 Langogne +0 of 500 +0 of 150 km +0 of 2 .* Not begun/);
    await fleet('retire', 'van-09');
    expect((await backend.get('units')).units).toHaveLength(1);
  });

  test('sends a command, and with --wait gives its result or its failure', async () => {
    const { unit, fleet } = await office();
    const answered = async (count: number, reply: object, ...args: string[]) => {
      const sending = fleet('send', ...args, '--wait', '1min');
      await unit.send('reply', { id: (await unit.command(count)).id, ...reply });
      return sending;
    };
    const result = { log: ['ready'], traces: { orange: ['> AT', '< OK'] } };
    const done = await answered(1, { state: 'successful', result }, 'van-07', 'diagnostics');
    expect(done).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('--- log\nready\n--- traces orange\n> AT\n< OK\n'),
    });
    const failed = await answered(
      2,
      { state: 'failed', reason: 'no such modem' },
      '--all',
      'restart-modem',
      'operator=sfr',
    );
    expect(failed).toMatchObject({ code: 1, stdout: expect.stringContaining('no such modem') });

    expect((await fleet('send', 'van-07', 'pause', '--expires', '2h')).code).toBe(0);
    expect(await unit.command(3)).toMatchObject({ name: 'pause', expires: '2027-06-15T10:00:00.000Z' });
    expect((await fleet('commands', '--limit', '1')).stdout).toMatch(
      /van-07 +pause +waiting +until 2027-06-15T10:00:00Z\n$/,
    );
    expect(await fleet('send', 'van-07', 'resume', '--wait', '1s')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('1 unit has not finished'),
    });
  });

  test('gives back what was set aside', async () => {
    const { backend, unit, fleet } = await office();
    await unit.send('records', batch([access(1), '{"seq":2,']));
    await unit.acked(2);
    expect((await fleet('set-aside')).stdout).toMatch(/\n1 .* van-07 +records +record +1 +not JSON\n/);
    expect((await fleet('set-aside', '1')).stdout).toBe('{"seq":2,');
    await fleet('dismiss', 'van-07');
    expect((await backend.get('units/van-07')).alarms).toEqual([]);
  });

  test('a wrong call names its cause', async () => {
    const { fleet } = await office({ token: TOKEN });
    const tokenFile = join(scratch(), 'token');
    writeFileSync(tokenFile, `\ufeff${TOKEN}\r\n`);
    for (const [args, code, message] of [
      [[], 2, 'this backend needs its token. Give it in CANTONNIER_TOKEN'],
      [['--token-file', tokenFile, 'send', 'van-7', 'pause'], 2, 'no unit "van-7" is known. Did you mean "van-07"?'],
      [['pause', 'van-07'], 2, "unknown command 'pause'"],
      [['--backend', `127.0.0.1:${await freePort()}`], 1, 'no backend answers at'],
    ]) {
      expect(await fleet(...args)).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
    }
  });
});

describe('cantonnier backend', () => {
  test('takes its settings from the environment, keeps the token out of its log, and stops on a signal', async () => {
    const db = join(scratch(), 'fleet.db');
    const env = { ...process.env, CANTONNIER_DB: db, CANTONNIER_BROKER_PORT: '0', CANTONNIER_TOKEN: TOKEN };
    const backend = await backendProcess([], { env });
    expect((await fetch(`${backend.pageUrl}metrics`)).status).toBe(401);
    expect(await cli(['fleet'], { env: { ...env, CANTONNIER_BACKEND: backend.pageUrl } })).toMatchObject({
      stdout: 'No unit has been heard yet.\n',
    });
    expect(await backend.stop('SIGINT')).toBe(0);
    expect(existsSync(db)).toBe(true);
    expect(backend.stdout() + backend.stderr()).not.toContain(TOKEN);
  });

  test('a port in use is bad input, and nothing keeps the process alive', async () => {
    const { host } = new URL((await testBackend()).pageUrl);
    const { survey } = squareSurvey(scratch());
    const args = ['--db', join(scratch(), 'fleet.db'), '--broker-port', '0', '--survey', survey, '--listen', host];
    expect(await cli(['backend', ...args])).toEqual({
      code: 2,
      stdout: '',
      stderr: `cantonnier: cannot listen on ${host}: the port is in use. Choose another with --listen.\n`,
    });
  });

  test.each([
    [{ listen: 'everywhere' }, 'write it as HOST:PORT'],
    [{ broker: { url: 'http://127.0.0.1' } }, 'write it as mqtt://HOST:PORT'],
    [{ broker: { url: 'mqtt://127.0.0.1:1#secret@127.0.0.1' } }, 'Write them as %23'],
    [{ broker: { url: 'mqtt://127.0.0.1:1', password: 'secret' } }, 'a password is given but no user'],
    [{ broker: { url: 'mqtt://127.0.0.1:1', ca: 'ca.crt' } }, 'the URL has no TLS'],
    [{ broker: { url: 'mqtts://127.0.0.1:1', ca: 'none.crt' } }, 'none.crt: no such file'],
    [{ broker: { url: 'mqtts://127.0.0.1:1', ca: join(ROOT, 'LICENSE') } }, 'not a PEM file'],
    [{ broker: { url: 'mqtts://127.0.0.1:1', cert: 'my.crt' } }, 'go together'],
    [{ tiles: 'https://tiles.example.org/map.png' }, '{z}/{x}/{y}'],
    [{ timezone: 'Paris' }, 'Write it as Europe/Paris'],
  ])('%j is refused before a database is created', async (options, message) => {
    const db = join(scratch(), 'fleet.db');
    await expect(testBackend({ db, ...options })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
    expect(existsSync(db)).toBe(false);
  });

  test.skipIf(lacks('systemd-analyze', 'systemd'))(
    'systemd accepts its service, and rates it as confined',
    async () => {
      const service = join(ROOT, 'systemd/cantonnier-backend.service');
      const analyze = (...args: string[]) => run(findTool('systemd-analyze')!, [...args, service]);
      const { code, stderr } = await analyze('verify');
      expect([code, stderr.split('\n').filter((line) => line.includes('cantonnier'))]).toEqual([0, []]);
      expect((await analyze('security', '--offline=true', '--threshold=25')).code).toBe(0);
    },
  );
});
