import type { FleetView, PointsView, SurveyView } from '../api.ts';
import { cantonList } from './cantons.ts';
import { byId, h, render } from './dom.ts';
import { say } from './language.ts';
import { FleetMap } from './map.ts';
import { api } from './requests.ts';

/** The map and the cantons, with what they fetch. */
export class MapPanel {
  readonly #map: FleetMap;
  readonly #element = byId('map', HTMLElement);
  readonly #operator = byId('operator', HTMLSelectElement);
  /** Whose points are shown, and how far they have been fetched. */
  #scope: { readonly unit: string | null; cursor: number | null } = { unit: null, cursor: null };
  /** How many records had been erased when points were last fetched. */
  #erased = 0;
  /** That of the survey, once it has been fetched. */
  edition: string | null = null;

  constructor(fleet: FleetView, onUnit: (unit: string) => void) {
    this.#map = new FleetMap(this.#element, fleet.tiles, onUnit);
    this.#operator.addEventListener('change', () => this.#map.showOperator(this.#operator.value));
  }

  async refresh(fleet: FleetView): Promise<void> {
    this.#map.showUnits(fleet.units);
    for (const element of document.querySelectorAll<HTMLElement>('[data-survey]')) element.hidden = !fleet.hasSurvey;
    await Promise.all([this.#fetchPoints(fleet), fleet.hasSurvey && this.#fetchSurvey()]);
  }

  /** False if the unit has no position. */
  showUnit(unit: string): boolean {
    if (!this.#map.goToUnit(unit)) return false;
    this.#setScope(unit);
    return true;
  }

  showCanton(code: string): void {
    this.#setScope(null);
    this.#map.goToCanton(code);
  }

  showAll(): void {
    this.#setScope(null);
    this.#map.fitAll();
  }

  #setScope(unit: string | null): void {
    this.#element.scrollIntoView({ block: 'nearest' });
    if (unit === this.#scope.unit) return;
    this.#scope = { unit, cursor: null };
    this.#map.clearPoints();
    byId('map-scope', HTMLElement).textContent = unit === null ? '' : say(`calls of ${unit}`, `appels de ${unit}`);
  }

  async #fetchPoints(fleet: FleetView): Promise<void> {
    const scope = this.#scope;
    const query = new URLSearchParams();
    if (scope.unit !== null) query.set('unit', scope.unit);
    if (scope.cursor !== null) query.set('after', `${scope.cursor}`);
    const { cursor, erased, points } = await api<PointsView>(`points?${query.toString()}`);
    if (scope !== this.#scope) return;
    const isOutdated = scope.cursor !== null && (cursor < scope.cursor || erased !== this.#erased);
    this.#erased = erased;
    // After a restore or an erasure, they are all fetched anew.
    if (scope.cursor === null) this.#map.clearPoints();
    scope.cursor = isOutdated ? null : cursor;
    if (isOutdated) return this.#fetchPoints(fleet);
    this.#map.addPoints(points, fleet);
    const names = [...new Set([...this.#map.operators, this.#operator.value])].filter(Boolean);
    this.#operator.hidden = names.length < 2 && this.#operator.value === '';
    render(
      this.#operator,
      h('option', { value: '' }, say('All operators', 'Tous les opérateurs')),
      names.map((name) => h('option', { value: name, 'data-key': name }, name)),
    );
  }

  async #fetchSurvey(): Promise<void> {
    const survey = await api<SurveyView>('cantons');
    byId('survey-operator', HTMLElement).textContent = say(
      `operator: ${survey.operator}`,
      `opérateur : ${survey.operator}`,
    );
    render(byId('canton-list', HTMLElement), cantonList(survey));
    // Several operators mostly have the same ones left.
    const left = survey.cantons.flatMap(({ townHallsLeft }) => townHallsLeft);
    this.#map.showTownHalls([...new Map(left.map((place) => [`${place.lat} ${place.lon}`, place])).values()]);
    this.edition = survey.edition;
    await this.#map.showSurvey(survey.edition);
  }
}
