import type { FleetView } from '../api.ts';
import type { DayListView, DayView } from '../history/api.ts';
import { DayMap } from './day-map.ts';
import { dayTables, dayTotals } from './day-sheet.ts';
import { localDate } from './clock.ts';
import { byId, h, render } from './dom.ts';
import { say } from './language.ts';
import { api } from './requests.ts';

/** The dialog in which a day and a unit are picked, and that day is shown. */
export class DayDialog {
  readonly #dialog = byId('day-dialog', HTMLDialogElement);
  readonly #day = byId('day', HTMLInputElement);
  readonly #unit = byId('day-unit', HTMLSelectElement);
  readonly #note = byId('day-note', HTMLElement);
  #map: DayMap | undefined;
  #fleet: FleetView | undefined;
  /** The unit that was asked for. It stays the choice through the days on which it has no record. */
  #chosen = '';
  #requests = 0;

  constructor(private readonly onShown: () => void) {
    this.#day.addEventListener('change', () => void this.#load());
    this.#unit.addEventListener('change', () => {
      this.#chosen = this.#unit.value;
      void this.#load();
    });
    for (const id of ['day-previous', 'day-next']) {
      const step = byId(id, HTMLButtonElement);
      step.addEventListener('click', () => {
        this.#day.value = step.value;
        void this.#load();
      });
    }
  }

  /** On today. With no unit, it takes the first that has a record. */
  async open(fleet: FleetView, unit: string): Promise<void> {
    [this.#fleet, this.#chosen] = [fleet, unit];
    this.#day.value = localDate(fleet.time, fleet);
    this.#dialog.showModal();
    this.#map ??= new DayMap(byId('day-map', HTMLElement), fleet.tiles);
    await this.#load();
  }

  async showSurvey(edition: string): Promise<void> {
    if (this.#dialog.open) await this.#map?.showSurvey(edition);
  }

  async #load(): Promise<void> {
    // The field is empty while a date is half typed.
    if (this.#day.value === '') return;
    const [number, path] = [++this.#requests, `days/${this.#day.value}`];
    try {
      const list = await api<DayListView>(path);
      const unit = this.#chosen || (list.units[0] ?? '');
      const day = list.units.includes(unit) ? await api<DayView>(`${path}/${encodeURIComponent(unit)}`) : null;
      if (number !== this.#requests) return;
      this.#showChoices(list, unit);
      this.#show(day);
    } catch (error) {
      if (number !== this.#requests) return;
      this.#show(null);
      this.#note.textContent = (error as Error).message;
    }
  }

  #showChoices({ units, previous, next, isPartial }: DayListView, unit: string): void {
    const names = [...new Set([...units, unit])].filter(Boolean);
    render(
      this.#unit,
      names.map((name) => h('option', { value: name, 'data-key': name }, name)),
    );
    this.#unit.value = unit;
    this.#unit.disabled = names.length === 0;
    for (const [id, day] of Object.entries({ 'day-previous': previous, 'day-next': next })) {
      Object.assign(byId(id, HTMLButtonElement), { value: day ?? '', disabled: day === null });
    }
    const lack =
      unit === ''
        ? say('No unit has a record of that day.', 'Aucun dispositif n’a d’enregistrement ce jour-là.')
        : say(`${unit} has no record of that day.`, `${unit} n’a aucun enregistrement ce jour-là.`);
    const doubt = say(
      'The backend is still indexing its records, so some may be missing here.',
      'Le serveur indexe encore ses enregistrements : il peut en manquer ici.',
    );
    this.#note.textContent = [!units.includes(unit) && lack, isPartial && doubt].filter(Boolean).join(' ');
  }

  #show(day: DayView | null): void {
    const clock = this.#fleet;
    if (!clock) return;
    byId('day-view', HTMLElement).hidden = day === null;
    render(byId('day-totals', HTMLElement), day && dayTotals(day, clock));
    render(byId('day-tables', HTMLElement), day && dayTables(day, clock));
    this.#map?.show(day, clock);
    this.onShown();
  }
}
