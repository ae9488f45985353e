import type { CommandDetail, FleetView, UnitDetail } from '../api.ts';
import { localDate, when } from './clock.ts';
import { CommandForm } from './command-form.ts';
import { byId, h, render } from './dom.ts';
import { plural, resultLines } from './format.ts';
import { MapPanel } from './map-panel.ts';
import { announce, announceOutcomes, sendOrder } from './outcomes.ts';
import { api, forgetToken, hasToken, keepToken, request, TokenNeeded, unitPath } from './requests.ts';
import { unitDetail } from './unit-detail.ts';
import { summary, unitList } from './unit-list.ts';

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

function showBanners(failure?: string): void {
  const stale = failure && `${failure}${fleet ? ` What is shown dates from ${when(fleet.time, fleet)}.` : ''}`;
  const faults = [...(stale ? [stale] : []), ...(fleet?.faults ?? [])];
  document.body.classList.toggle('stale', faults.length > 0);
  render(
    byId('faults', HTMLElement),
    faults.map((text) => h('p', { class: 'banner fault' }, text)),
  );
  render(byId('notice', HTMLElement), fleet?.notice && h('p', { class: 'banner' }, fleet.notice));
}

function showFleet(view: FleetView): void {
  const urgent = view.units.filter(({ attention }) => attention !== 'none').length;
  document.title = `${urgent > 0 ? `(${urgent}) ` : ''}Fleet · cantonnier`;
  byId('clock', HTMLElement).textContent = `${localDate(view.time, view)} ${when(view.time, view)}`;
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
    showFleet(fleet);
    panel ??= new MapPanel(fleet, (unit) => void act('details', unit));
    await Promise.all([panel.refresh(fleet), announceOutcomes(), detailDialog.open && fetchDetail()]);
    showBanners();
  } catch (error) {
    if (error instanceof TokenNeeded) askForToken();
    else showBanners((error as Error).message);
  }
}

function askForToken(): void {
  byId('token-error', HTMLElement).textContent = hasToken() ? 'That token is wrong.' : '';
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
    commandForm.open({ units: [unit], title: `Command ${unit}`, status, today: today() });
  },
  'command-all'() {
    const title = `Command the whole fleet (${plural(fleet?.units.length ?? 0, 'unit')})`;
    commandForm.open({ units: 'all', title, status: null, today: today() });
  },
  details: openDetail,
  locate(unit) {
    if (!panel?.showUnit(unit)) announce(`${unit} has given no position yet.`);
  },
  canton: (code) => panel?.showCanton(code),
  'show-all': () => panel?.showAll(),
  dismiss: (unit) => api(`${unitPath(unit)}/dismiss`, {}),
  async retire(unit) {
    await api(`${unitPath(unit)}/retire`, {});
    detailDialog.close();
    announce(`${unit} is off the list until it is heard again. Its records are kept.`);
  },
  async result(id) {
    const { unit, name, result } = await api<CommandDetail>(`commands/${id}`);
    byId('result-title', HTMLElement).textContent = `${unit}: ${name}`;
    byId('result', HTMLElement).textContent = resultLines(result).join('\n');
    byId('result-dialog', HTMLDialogElement).showModal();
  },
  async save(id) {
    const href = URL.createObjectURL(await (await request(`set-aside/${id}`)).blob());
    h('a', { href, download: `set-aside-${id}.bin` }).click();
    URL.revokeObjectURL(href);
  },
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

for (;;) {
  const asked = new Promise<void>((settle) => (refreshNow = settle));
  if (!tokenDialog.open) await refresh();
  const waitMs = document.hidden
    ? HIDDEN_REFRESH_MS
    : Math.max(REFRESH_MS, REFRESH_MS_A_UNIT * (fleet?.units.length ?? 0));
  await Promise.race([asked, new Promise((settle) => setTimeout(settle, waitMs))]);
}
