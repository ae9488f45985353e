import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { pino } from 'pino';
import { SMTPServer } from 'smtp-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readReceivers } from '../../../../office/backend/notify/receivers.ts';
import { openDatabase } from '../../../../office/database/database.ts';
import { backendProcess, testBackend } from '../../../support/backend.ts';
import { lacksPostgres, usePostgres } from '../../../support/postgres.ts';
import { scratch, until } from '../../../support/process.ts';
import { connectUnit } from '../../../support/scripted-unit.ts';
import { batch, calls, status, TEN } from '../../../support/unit-messages.ts';

const MINUTE = 60_000;

async function mailServer() {
  const mails: { to: string[]; user: string; raw: string }[] = [];
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      password === 'p@ss' ? done(null, { user: username }) : done(new Error('no')),
    onData(stream, { envelope, user }, done) {
      void text(stream).then(
        (raw) => (mails.push({ to: envelope.rcptTo.map(({ address }) => address), user, raw }), done()),
      );
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { mails, url: `smtp://fleet@127.0.0.1:${server.server.address().port}?to=a+vans@example.org,b@example.org` };
}

async function webhook() {
  const hook = { posts: [], tries: [], answer: (response) => void response.end() };
  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request));
    hook.tries.push(body.id);
    response.on('finish', () => response.statusCode === 200 && hook.posts.push(body));
    hook.answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(hook, { url: `http://127.0.0.1:${server.address().port}/hooks/secret` });
}

/** Backends on one clock, which only the test moves. */
function office(options: object) {
  const clock = { nowMs: TEN };
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  return {
    clock,
    lines,
    start: (more = {}) => testBackend({ watchEveryMs: 20, now: () => clock.nowMs, log, ...options, ...more }),
    /** Lets half a minute pass, once a backend has seen that attention. */
    async holds(attention: string) {
      await until(
        `the attention ${attention}`,
        () => lines.findLast((line) => line.attention)?.attention === attention,
      );
      clock.nowMs += 31_000;
    },
    statusNow: (fields = {}) =>
      status({
        time: new Date(clock.nowMs).toISOString(),
        uptimeS: (clock.nowMs - TEN) / 1000,
        state: 'parked',
        position: null,
        ...fields,
      }),
  };
}

async function goesSilent(backend, { clock, statusNow, holds }) {
  const unit = await connectUnit(backend.brokerUrl);
  await unit.send('status', statusNow());
  unit.vanish();
  await backend.shows('units/van-07', { presence: 'lost', backlog: 3 });
  clock.nowMs += 11 * MINUTE;
  await holds('act');
}

async function untilAllSent(db: string) {
  const database = await openDatabase(db, 'read');
  await until('the last message', async () => (await database.all('SELECT id FROM notifications')).length === 0);
  await database.close();
}

test('a van that goes silent makes one mail and one webhook, and one more of each when it returns, across a restart', async () => {
  const [mail, hook] = [await mailServer(), await webhook()];
  const { start, ...world } = office({ notify: [mail.url, hook.url], smtpPassword: 'p@ss' });
  const first = await start();
  await goesSilent(first, world);
  await until('the first messages', () => mail.mails.length > 0 && hook.posts.length > 0);
  await first.stop();

  const second = await start({ db: first.db, language: 'fr' });
  const unit = await connectUnit(second.brokerUrl);
  await unit.send('status', world.statusNow({ state: 'measuring' }));
  await second.shows('units/van-07', { state: 'measuring' });
  await world.holds('none');
  await until('the next messages', () => mail.mails.length > 1 && hook.posts.length > 1);
  await untilAllSent(first.db);
  await second.stop();

  expect(hook.posts).toMatchObject([
    {
      event: 'act',
      text: expect.stringMatching(/^To act on: van-07\n\nvan-07: Silent. Not heard since 10:00/),
      units: [{ unit: 'van-07' }],
    },
    {
      event: 'well',
      text: 'Retour à la normale\u00a0: van-07\n\nvan-07\u00a0: En mesure. Mesures d’accessibilité en cours.',
    },
  ]);
  expect(mail.mails).toMatchObject([
    {
      to: ['a+vans@example.org', 'b@example.org'],
      user: 'fleet',
      raw: expect.stringContaining('Subject: [cantonnier] To act on: van-07'),
    },
    { raw: expect.stringContaining(`Message-ID: <${hook.posts[1].id}@example.org>`) },
  ]);
  const changes = world.lines
    .filter(({ msg }) => msg === "A unit's attention has changed")
    .map(({ attention }) => attention);
  expect(changes.filter((attention) => attention === 'act')).toHaveLength(1);
  expect(changes.at(-1)).toBe('none');
  expect(JSON.stringify(world.lines)).not.toMatch(/secret|p@ss/);
});

test('a receiver that hangs or fails delays nothing else, shows on the page, and gets its message later', async () => {
  const [broken, sound] = [await webhook(), await webhook()];
  let held;
  broken.answer = (response) => void (held = response);
  const { start, ...world } = office({ notify: [broken.url, sound.url] });
  const backend = await start();
  await goesSilent(backend, world);
  await until('the tries', () => held && sound.posts.length > 0);
  const other = await connectUnit(backend.brokerUrl, 'van-08');
  await other.send('records', batch(calls(1, 3, { unit: 'van-08' })));
  await other.acked(3);
  await backend.post('units/van-08/retire');

  broken.answer = (response) => void response.end();
  held.writeHead(503).end();
  await backend.shows('units', {
    faultCodes: [{ code: 'receiver-down', values: { receiver: new URL(broken.url).origin, text: 'HTTP 503' } }],
  });
  world.clock.nowMs += 5_000;
  await until('the second try', () => broken.posts.length > 0);
  expect(broken.tries).toEqual([sound.posts[0].id, sound.posts[0].id]);
  await backend.shows('units', { faults: [] });
});

describe.skipIf(lacksPostgres())('on PostgreSQL', () => {
  const server = usePostgres();

  test('three backends tell once, and log once', async () => {
    const hook = await webhook();
    const db = await server().createDatabase();
    const { start, ...world } = office({ db, notify: [hook.url] });
    const first = await start();
    const broker = { url: first.brokerUrl };
    const others = [await start({ broker }), await start({ broker })];
    await goesSilent(first, world);
    await until('the message', () => hook.posts.length > 0);
    await untilAllSent(db);
    for (const backend of [...others, first]) await backend.stop();
    expect(hook.tries).toHaveLength(1);
    expect(world.lines.filter(({ attention }) => attention === 'act')).toHaveLength(1);
  });
});

test("a unit's text calls nobody in a chat, and makes no link", async () => {
  const hook = await webhook();
  await readReceivers([hook.url])[0].send({
    text: '<!channel> @all [here](https://example.org/a) www.example.org 4.5 V.',
  });
  await until('the post', () => hook.posts[0]);
  expect(hook.posts[0].text).toBe(
    '‹!channel› @|all ［here］(https:|//example.|org/a) www.|example.|org 4.5 V.'.replaceAll('|', '\u200b'),
  );
});

test('receivers on one host are numbered as they were given', () => {
  const urls = ['http://127.0.0.1:1/a', 'http://127.0.0.1:2/a', 'http://127.0.0.1:1/b', 'http://127.0.0.1:2/a'];
  expect(readReceivers(urls).map(({ name }) => name)).toEqual([
    'http://127.0.0.1:1 #1',
    'http://127.0.0.1:2',
    'http://127.0.0.1:1 #3',
  ]);
});

test.each([
  ['hooks.example.org/secret', 'receiver 1 is no URL'],
  ['mailto:secret@example.org', 'receiver 1 is no URL'],
  ['http://127.0.0.1/secret,https://127.0.0.1/other', 'is several URLs'],
  ['smtp://me:secret@127.0.0.1', 'names nobody'],
  ['smtp://me:secret@127.0.0.1?to=me', '"me" is no mail address'],
  ['smtp://127.0.0.1?too=secret@example.org', 'only "from" and "to"'],
  ['smtp://me:secret%@127.0.0.1?to=me@example.org', 'Write that sign as %25'],
  ['smtps://me@127.0.0.1?to=me@example.org', 'CANTONNIER_SMTP_PASSWORD'],
])('--notify %s is refused, without its secret', (url, words) => {
  expect(() => readReceivers([url])).toThrow(words);
  expect(() => readReceivers([url])).not.toThrow('secret');
});

test('the command takes its receivers and its language from the environment', async () => {
  const [one, two] = [await webhook(), await webhook()];
  const env = { ...process.env, CANTONNIER_NOTIFY: `${one.url} ${two.url}`, CANTONNIER_LANGUAGE: 'fr' };
  const backend = await backendProcess(['--db', `${scratch()}/fleet.db`, '--broker-port', '0'], { env });
  expect(backend.stdout()).toMatch(`"notify":${JSON.stringify([one, two].map(({ url }) => new URL(url).origin))}`);
  expect(await backend.get('units')).toMatchObject({ language: 'fr' });
});
