import type { CommandDetail, FleetView, UnitDetail } from '../api.ts';
import { dateText, hourText, localDate, when } from './clock.ts';
import { CommandForm } from './command-form.ts';
import { DayDialog } from './day-dialog.ts';
import { byId, h, render } from './dom.ts';
import { openReport, saveCantonFile, saveSetAside } from './downloads.ts';
import { resultLines } from './format.ts';
import { language, say, settleLanguage, switchLanguage } from './language.ts';
import { MapPanel } from './map-panel.ts';
import { announce, announceOutcomes, sendOrder, unitCount } from './outcomes.ts';
import { api, forgetToken, hasToken, keepToken, TokenNeeded, unitPath } from './requests.ts';
import { unitDetail } from './unit-detail.ts';
import { summary, unitList } from './unit-list.ts';
import { commandName } from './words/names.ts';
import { faultText } from './words/faults.ts';

const REFRESH_MS = 2_000;
/** A large fleet takes longer to list, so it is asked for less often. */
const REFRESH_MS_A_UNIT = 10;
/** A tab in the background still keeps the count in its title. */
const HIDDEN_REFRESH_MS = 30_000;

const filter = byId('filter', HTMLInputElement);
const detailDialog = byId('detail-dialog', HTMLDialogElement);
const tokenDialog = byId('token-dialog', HTMLDialogElement);

let fleet: FleetView | undefined;
let panel: MapPanel | undefined;
let detailed = '';
let refreshNow = (): void => undefined;
const dayDialog = new DayDialog(() => refreshNow());

function showBanners(failure?: string): void {
  const since = fleet && when(fleet.time, fleet);
  const age = since ? say(` What is shown dates from ${since}.`, ` Dernière mise à jour : ${since}.`) : '';
  const own = fleet?.faultCodes.map((fault) => faultText(language(), fault)) ?? [];
  const faults = [...(failure ? [failure + age] : []), ...own];
  document.body.classList.toggle('stale', faults.length > 0);
  render(
    byId('faults', HTMLElement),
    faults.map((text) => h('p', { class: 'banner fault' }, text)),
  );
  render(byId('notice', HTMLElement), fleet?.notice && h('p', { class: 'banner' }, fleet.notice));
}

function showFleet(view: FleetView): void {
  const urgent = view.units.filter(({ attention }) => attention !== 'none').length;
  document.title = `${urgent > 0 ? `(${urgent}) ` : ''}${say('Fleet', 'Flotte')} · cantonnier`;
  document.body.classList.toggle('may-write', view.mayWrite);
  byId('clock', HTMLElement).textContent = `${dateText(localDate(view.time, view))}, ${hourText(view.time, view)}`;
  byId('sign-out', HTMLElement).hidden = !hasToken();
  render(byId('summary', HTMLElement), summary(view));
  render(byId('unit-list', HTMLElement), unitList(view, filter.value));
}

async function fetchDetail(): Promise<void> {
  const detail = await api<UnitDetail>(unitPath(detailed));
  if (fleet && detail.unit === detailed) render(byId('detail', HTMLElement), unitDetail(detail, fleet));
}

async function openDetail(unit: string): Promise<void> {
  detailed = byId('detail-title', HTMLElement).textContent = unit;
  await fetchDetail();
  detailDialog.showModal();
}

async function refresh(): Promise<void> {
  try {
    fleet = await api<FleetView>('units');
    settleLanguage(fleet.language);
    showFleet(fleet);
    panel ??= new MapPanel(fleet, (unit) => void act('details', unit));
    await Promise.all([panel.refresh(fleet), announceOutcomes(), detailDialog.open && fetchDetail()]);
    if (panel.edition !== null) await dayDialog.showSurvey(panel.edition);
    showBanners();
  } catch (error) {
    if (error instanceof TokenNeeded) askForToken();
    else showBanners((error as Error).message);
  }
}

function askForToken(): void {
  byId('token-error', HTMLElement).textContent = hasToken()
    ? say('That token is wrong.', 'Ce jeton est incorrect.')
    : '';
  forgetToken();
  tokenDialog.showModal();
}

const commandForm = new CommandForm((order) => sendOrder(order).then(() => refreshNow()));
const today = (): string => (fleet ? localDate(fleet.time, fleet) : '');

/** What each button does, by its data-action. */
const ACTIONS: Readonly<Record<string, (subject: string) => unknown>> = {
  pause: (unit) => sendOrder({ units: [unit], name: 'pause', args: {} }),
  resume: (unit) => sendOrder({ units: [unit], name: 'resume', args: {} }),
  async command(unit) {
    const { status } = await api<UnitDetail>(unitPath(unit));
    commandForm.open({ units: [unit], title: say(`Command ${unit}`, `Commande pour ${unit}`), status, today: today() });
  },
  'command-all'() {
    const units = unitCount(fleet?.units.length ?? 0);
    const title = say(`Command the whole fleet (${units})`, `Commande pour toute la flotte (${units})`);
    commandForm.open({ units: 'all', title, status: null, today: today() });
  },
  cancel: (id) => api(`commands/${id}/cancel`, {}),
  details: openDetail,
  days: (unit) => fleet && dayDialog.open(fleet, unit),
  locate(unit) {
    if (!panel?.showUnit(unit))
      announce(say(`${unit} has given no position yet.`, `${unit} n’a pas encore donné de position.`));
  },
  canton: (code) => panel?.showCanton(code),
  report: openReport,
  'report-files': (canton) => saveCantonFile(canton, 'report.zip'),
  plan: (canton) => saveCantonFile(canton, 'plan.zip'),
  'show-all': () => panel?.showAll(),
  dismiss: (unit) => api(`${unitPath(unit)}/dismiss`, {}),
  async retire(unit) {
    await api(`${unitPath(unit)}/retire`, {});
    detailDialog.close();
    announce(
      say(
        `${unit} is off the list until it is heard again. Its records are kept.`,
        `${unit} est retiré de la liste jusqu’à son prochain message. Ses enregistrements sont conservés.`,
      ),
    );
  },
  async result(id) {
    const { unit, name, result } = await api<CommandDetail>(`commands/${id}`);
    byId('result-title', HTMLElement).textContent = say(`${unit}: ${name}`, `${unit} : ${commandName(name)}`);
    byId('result', HTMLElement).textContent = resultLines(result).join('\n');
    byId('result-dialog', HTMLDialogElement).showModal();
  },
  save: saveSetAside,
  language: switchLanguage,
  close: (id) => byId(id, HTMLDialogElement).close(),
  'sign-out'() {
    forgetToken();
    location.reload();
  },
};

async function act(action: string, subject: string): Promise<void> {
  try {
    await ACTIONS[action]?.(subject);
  } catch (error) {
    announce((error as Error).message);
  }
  refreshNow();
}

document.addEventListener('click', ({ target }) => {
  const { action, subject = '' } = (target as Element).closest<HTMLElement>('[data-action]')?.dataset ?? {};
  if (action !== undefined) void act(action, subject);
});
document.addEventListener('visibilitychange', () => refreshNow());
filter.addEventListener('input', () => fleet && showFleet(fleet));
byId('token-form', HTMLFormElement).addEventListener('submit', (event) => {
  event.preventDefault();
  const field = byId('token', HTMLInputElement);
  keepToken(field.value.trim());
  field.value = '';
  tokenDialog.close();
  refreshNow();
});

settleLanguage('en');
for (;;) {
  const asked = new Promise<void>((settle) => (refreshNow = settle));
  if (!tokenDialog.open) await refresh();
  const waitMs = document.hidden
    ? HIDDEN_REFRESH_MS
    : Math.max(REFRESH_MS, REFRESH_MS_A_UNIT * (fleet?.units.length ?? 0));
  await Promise.race([asked, new Promise((settle) => setTimeout(settle, waitMs))]);
}
