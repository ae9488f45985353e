import { chromium, type Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../office/database/database.ts';
import { erase } from '../../office/database/erase.ts';
import { testBackend } from '../support/backend.ts';
import { scratch, until } from '../support/process.ts';
import { connectUnit } from '../support/scripted-unit.ts';
import { simulatedVan } from '../support/simulated-van.ts';
import { roadSurvey, SQUARE_RECORDS, squareSurvey } from '../support/survey-files.ts';
import { findTool, lacks } from '../support/tools.ts';
import { access, batch, event, modem, status, TEN } from '../support/unit-messages.ts';

const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

describe.skipIf(lacks('chromium'))('the fleet page, in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: findTool('chromium') })));
  afterAll(() => browser?.close());

  /** The test fails if the page throws, breaks its own policy or asks any other site for anything. */
  async function visit(url: string, options = {}) {
    const page = await browser.newPage(options);
    const faults: string[] = [];
    page.on('pageerror', ({ message }) => faults.push(message));
    page.context().on('console', (line) => line.text().includes('Content Security Policy') && faults.push(line.text()));
    page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return {
      page,
      card: (name: string) => page.getByRole('article', { name }),
      button: (name: string) => page.getByRole('button', { name, exact: true }),
    };
  }

  test('a real agent appears, is paused from the keyboard, and is seen paused', async () => {
    const van = simulatedVan();
    const backend = await testBackend({ now: van.now, notice: 'The radio is simulated.' });
    const { page, card, button } = await visit(backend.pageUrl);
    await page.getByText('No unit has been heard yet').waitFor();
    await page.getByText('The radio is simulated.').waitFor();

    const { unit } = await van.start(backend.brokerUrl);
    await card('van-07').getByText('Measuring', { exact: true }).waitFor();
    await page.locator('#map').getByText('van-07').waitFor();

    const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
    await until(
      'Tab to reach the button',
      async () => (await page.keyboard.press('Tab'), (await focused()) === 'Pause van-07'),
    );
    await page.keyboard.press('Enter');
    await card('van-07').getByText('Paused', { exact: true }).waitFor();
    expect(unit.status().state).toBe('paused');

    // The refreshes have left the focus where it was.
    await button('Resume van-07').waitFor();
    expect(await focused()).toBe('Resume van-07');
    await page.keyboard.press('Enter');
    await page.getByRole('status').getByText('van-07: resume done.').waitFor();
    expect(unit.status().state).not.toBe('paused');
  });

  test('on a phone: trouble first, a white zone as that, the points and the canton', async () => {
    const backend = await testBackend({ survey: squareSurvey(scratch()).survey });
    const away = await connectUnit(backend.brokerUrl, 'van-07');
    await away.send('records', batch(SQUARE_RECORDS));
    await away.send('status', status({ position: null, modems: [modem({ service: 'none' })] }));
    const silent = await connectUnit(backend.brokerUrl, 'van-08');
    await silent.send('status', status({ unit: 'van-08', position: null, time: '2027-06-15T07:00:00Z' }));
    for (const unit of [away, silent]) unit.vanish();

    const { page, card } = await visit(backend.pageUrl, PHONE);
    await card('van-07').getByText('Out of coverage').waitFor();
    await card('van-08').getByText('Not heard since 09:00').waitFor();
    expect(await page.locator('#units h3').allTextContents()).toEqual(['van-08', 'van-07']);
    expect(await page.title()).toMatch('(1) Fleet');
    await card('Langogne').getByText('1 of 2').waitFor();
    expect(await card('Langogne').innerText()).toMatch(
      /Samples\n3 of [\d,]+\nDistance\n0 of 150 km[^]*Cheylard-l’Évêque/,
    );

    const colours = () =>
      page.locator('#map canvas').evaluate((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const has = (strong: number, weak: number) =>
          data.some((_, at) => at % 4 === 0 && data[at + strong] > data[at + weak] + 100);
        return has(0, 1) && has(1, 0);
      });
    await until('a red point and a green one', colours);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
  });

  test("a unit's text stays text, wherever it is shown", async () => {
    const text = `<img src=x onerror="document.title='run'"><u>${'long'.repeat(40)}</u>`;
    const short = '<u>x</u>';
    const backend = await testBackend();
    const unit = await connectUnit(backend.brokerUrl);
    const alarms = [{ code: text, operator: text, message: text, since: new Date(TEN).toISOString() }];
    const position = { lat: 44.7, lon: 3.85, speedKmh: 50, ageS: 0 };
    await unit.send(
      'status',
      status({
        state: short,
        reason: text,
        version: text,
        alarms,
        position,
        modems: [modem({ operator: text, reason: text })],
      }),
    );
    await unit.send(
      'records',
      batch([access(1, { operator: short, reason: short }), event(2, { event: text }), access(3, { unit: text })]),
    );
    await unit.acked(3);
    const { commands } = await backend.post('commands', { units: 'all', name: 'diagnostics' });
    await unit.send('reply', { id: commands[0].id, state: 'failed', reason: text, result: { log: [text] } });

    const { page, card, button } = await visit(backend.pageUrl, PHONE);
    await card('van-07').getByText(text).first().waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
    await button('Details of van-07').click();
    await button('Read the result of diagnostics').click();
    await page.locator('#result').getByText(text).waitFor();
    expect(await page.locator('u, img[src=x]').count()).toBe(0);
  });

  test('the form sends settings to the whole fleet, and says why it cannot', async () => {
    const backend = await testBackend();
    const units = [await connectUnit(backend.brokerUrl, 'van-07'), await connectUnit(backend.brokerUrl, 'van-08')];
    const { page, card, button } = await visit(backend.pageUrl);
    await card('van-08').waitFor();
    await button('Command all…').click();
    await page.getByLabel('What to do').selectOption('Change settings');
    await page.getByLabel('Hours').fill('8h-12h, 18h-14h');
    await page.getByLabel('Seconds between uploads').fill('120');
    await page.getByLabel('Compression').selectOption('Off');
    await button('Send').click();
    await page.getByRole('alert').getByText('is not a span within one day').waitFor();

    await page.getByLabel('Hours').fill('8h-12h, 14h-17h');
    await button('Send').click();
    const args = { windows: ['8h-12h', '14h-17h'], flush_seconds: 120, compress: false };
    for (const unit of units) expect((await unit.command()).args).toEqual(args);
    await card('van-07').getByText('Waiting for it: configure').waitFor();

    await button('Details of van-07').click();
    await button('Cancel configure').click();
    await page.locator('#detail').getByText('It was cancelled').waitFor();
  });

  test('in French, with the token that only reads: a canton, its report and its files, and a past day', async () => {
    const [token, readToken] = ['0123456789abcdef0123', 'read-only-0123456789'];
    const backend = await testBackend({ survey: roadSurvey(scratch()).survey, token, readToken });
    backend.clock.nowMs = TEN + 2 * 86_400_000;
    const unit = await connectUnit(backend.brokerUrl);
    const alarm = event(6, { event: 'alarm', time: '2027-06-15T07:06:00Z', code: 'gps', state: 'raised' });
    await unit.send('records', batch([...SQUARE_RECORDS, alarm]));

    const { page, card, button } = await visit(backend.pageUrl, { ...PHONE, locale: 'fr-FR' });
    await page.getByLabel('Jeton', { exact: true }).fill(readToken);
    await button('Se connecter').click();
    await card('Langogne').getByText('Passer devant la mairie suivante').waitFor();
    await page.locator('#map').getByText('Cheylard-l’Évêque').waitFor();
    expect(await card('van-07').getByRole('button').allInnerTexts()).toEqual(['Carte', 'Détails']);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);

    const [tab] = await Promise.all([page.waitForEvent('popup'), button('Rapport de Langogne').click()]);
    await tab.getByText('Enquête non concluante').first().waitFor();
    expect(await tab.evaluate(() => document.styleSheets.length)).toBe(1);
    await tab.close();
    const [saved] = await Promise.all([page.waitForEvent('download'), button('Fichiers de Langogne').click()]);
    expect(saved.suggestedFilename()).toBe('rapport-4807-orange.zip');

    await button('Journées').click();
    await page.getByText('Aucun dispositif n’a d’enregistrement ce jour-là.').waitFor();
    await button('Jour précédent ayant des enregistrements').click();
    await page.locator('#day-tables').getByText('Absence de position GPS').waitFor();
    expect(await page.locator('#day-totals').innerText()).toMatch(/1,2\skm\nSuccès\n2\nÉchecs\n1\n/);

    await button('Fermer').click();
    await button('English').click();
    await card('Langogne').getByText('Drive past the town hall').waitFor();
  });

  test('erased calls leave an open map, and the French of a canton not begun fits at any width', async () => {
    const backend = await testBackend({ survey: squareSurvey(scratch()).survey });
    const unit = await connectUnit(backend.brokerUrl);
    await unit.send('records', batch(SQUARE_RECORDS));
    // The last record stays, so that the erasure does not look like a restore.
    await (
      await connectUnit(backend.brokerUrl, 'van-08')
    ).send('records', batch([event(1, { unit: 'van-08', stream: 'other' })]));
    const { page, card } = await visit(backend.pageUrl, { locale: 'fr-FR' });
    const hasFailure = () =>
      page.locator('#map canvas').evaluate((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return data.some((red, at) => at % 4 === 0 && red > data[at + 1] + 100);
      });
    await until('a red point', hasFailure);

    const database = await openDatabase(backend.db, 'write');
    onTestFinished(() => database.close());
    await erase(database, { unit: 'van-07', from: null, to: null, timezone: 'UTC' }, TEN);
    await card('Langogne').getByText('Non commencé').waitFor();
    for (const width of [1366, 360]) {
      await page.setViewportSize({ width, height: 850 });
      const spills = await page
        .locator('.gauges dd')
        .evaluateAll((all) => all.filter((dd) => dd.scrollWidth > dd.clientWidth).map((dd) => dd.textContent));
      expect.soft(spills).toEqual([]);
    }
    await until('the red point to go', async () => !(await hasFailure()));
  });

  test("a browser that asks for neither language gets the backend's", async () => {
    const backend = await testBackend({ language: 'fr' });
    const { page } = await visit(backend.pageUrl, { locale: 'de-DE' });
    await page.getByText('Aucun dispositif ne s’est encore connecté').waitFor();
    expect(await page.locator('html').getAttribute('lang')).toBe('fr');
  });

  test('it asks for the token, and says so when the backend stops answering', async () => {
    const token = '0123456789abcdef0123';
    const backend = await testBackend({ token });
    await connectUnit(backend.brokerUrl);
    const { page, card } = await visit(backend.pageUrl);
    const signIn = async (typed: string) => {
      await page.getByLabel('Token', { exact: true }).fill(typed);
      await page.keyboard.press('Enter');
    };
    await signIn('a guess');
    expect(await page.locator('#token:invalid').count()).toBe(1);
    await signIn('a-guess');
    await page.getByText('That token is wrong.').waitFor();
    expect(await card('van-07').count()).toBe(0);
    await signIn(token);
    await card('van-07').waitFor();

    await backend.stop();
    await page.getByRole('alert').getByText('The backend does not answer. What is shown dates from 10:00.').waitFor();
  });
});
