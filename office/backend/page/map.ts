import type { FleetView, Place, Point, UnitView } from '../api.ts';
import { BaseMap, CLOSE_ZOOM, label, markerOf, pointMarker } from './base-map.ts';
import type { Clock } from './clock.ts';
import { h } from './dom.ts';
import { say } from './language.ts';
import { stateWords, toneOf } from './unit-list.ts';

const MAX_POINTS = 20_000;
/** In a larger fleet, a unit that needs no attention is a small pin, named only under the pointer. */
const MAX_LABELS = 40;
/** A unit in trouble is never hidden under another. */
const PIN_HEIGHTS = { act: 20_000, watch: 10_000, none: 0 } as const;

const TOWN_HALL_STYLE = { radius: 5, color: '#1d2a3a', weight: 2, fillColor: '#fff', fillOpacity: 1 };

/** The units as they are now, with the latest calls and the town halls that are left. */
export class FleetMap {
  readonly #base: BaseMap;
  readonly #map: L.Map;
  readonly #units = new Map<string, L.Marker>();
  readonly #townHalls = L.layerGroup();
  #townHallsShown = '';
  #points: { readonly operator: string; readonly marker: L.CircleMarker }[] = [];
  #operator = '';
  /** The map keeps the units in view until the reader takes it over. */
  #isFollowing = true;
  #isFitted = false;

  constructor(
    element: HTMLElement,
    tiles: FleetView['tiles'],
    private readonly onUnit: (unit: string) => void,
  ) {
    this.#base = new BaseMap(element, tiles);
    const map = (this.#map = this.#base.map);
    this.#townHalls.addTo(map);
    for (const type of ['pointerdown', 'keydown', 'wheel']) {
      element.addEventListener(type, () => (this.#isFollowing = false), { passive: true, capture: true });
    }
    new ResizeObserver(() => {
      map.invalidateSize();
      if (this.#isFollowing) this.fitAll();
    }).observe(element);
  }

  get operators(): string[] {
    return [...new Set(this.#points.map(({ operator }) => operator))].sort();
  }

  async showSurvey(edition: string): Promise<void> {
    if ((await this.#base.showOutlines(edition)) && this.#isFollowing) this.fitAll();
    await this.#base.showSceneries();
  }

  showTownHalls(places: readonly Place[]): void {
    const shown = JSON.stringify(places);
    if (shown === this.#townHallsShown) return;
    this.#townHallsShown = shown;
    this.#townHalls.clearLayers();
    for (const { name, lat, lon } of places) {
      L.circleMarker([lat, lon], TOWN_HALL_STYLE)
        .bindTooltip(label(say(`Town hall of ${name}`, `Mairie : ${name}`)))
        .addTo(this.#townHalls);
    }
  }

  /** Those that need attention come first, and so do their labels. */
  showUnits(units: readonly UnitView[]): void {
    const [placed, named] = [new Set<string>(), [] as L.Marker[]];
    for (const view of units) {
      if (!view.position) continue;
      placed.add(view.unit);
      const marker = this.#units.get(view.unit) ?? this.#addUnit(view.unit);
      marker.setLatLng([view.position.lat, view.position.lon]).setZIndexOffset(PIN_HEIGHTS[view.attention]);
      const pin = marker.getElement()?.firstElementChild;
      const isBare = units.length > MAX_LABELS && view.attention === 'none';
      if (!isBare) named.push(marker);
      pin?.setAttribute('class', `pin ${toneOf(view)}${isBare ? ' bare' : ''}`);
      pin?.setAttribute('title', `${view.unit} · ${stateWords(view.state)}`);
    }
    for (const [unit, marker] of this.#units) {
      if (placed.has(unit)) continue;
      marker.remove();
      this.#units.delete(unit);
    }
    const inView = this.#map.getBounds();
    const hasStrayed = [...this.#units.values()].some((marker) => !inView.contains(marker.getLatLng()));
    if (this.#isFollowing && (hasStrayed || !this.#isFitted)) this.fitAll();
    this.#base.setPins(named);
  }

  addPoints(points: readonly Point[], clock: Clock): void {
    for (const point of points) {
      const marker = pointMarker(point, clock);
      this.#points.push({ operator: point.operator, marker });
      this.#place(point.operator, marker);
    }
    for (const { marker } of this.#points.splice(0, this.#points.length - MAX_POINTS)) marker.remove();
  }

  clearPoints(): void {
    for (const { marker } of this.#points) marker.remove();
    this.#points = [];
  }

  /** The empty name shows them all. */
  showOperator(operator: string): void {
    this.#operator = operator;
    for (const point of this.#points) this.#place(point.operator, point.marker);
  }

  fitAll(): void {
    const bounds = L.latLngBounds(
      [...this.#units.values(), ...this.#points.map(({ marker }) => marker)].map((marker) => marker.getLatLng()),
    );
    for (const canton of this.#base.cantons.values()) bounds.extend(canton.getBounds());
    this.#isFollowing = true;
    this.#isFitted = bounds.isValid();
    if (this.#isFitted) this.#map.fitBounds(bounds.pad(0.06), { maxZoom: CLOSE_ZOOM, animate: false });
  }

  /** False if it has no position. */
  goToUnit(unit: string): boolean {
    const marker = this.#units.get(unit);
    if (!marker) return false;
    this.#isFollowing = false;
    this.#map.setView(marker.getLatLng(), Math.max(this.#map.getZoom(), CLOSE_ZOOM - 1));
    return true;
  }

  goToCanton(code: string): void {
    const canton = this.#base.cantons.get(code);
    this.#isFollowing = false;
    if (canton) this.#map.fitBounds(canton.getBounds());
  }

  #place(operator: string, marker: L.CircleMarker): void {
    if (this.#operator !== '' && operator !== this.#operator) marker.remove();
    // A later success must not hide a failure.
    else if (marker.addTo(this.#map).options.stroke === false) marker.bringToBack();
  }

  #addUnit(unit: string): L.Marker {
    const marker = markerOf([0, 0], h('div', {}, label(unit))).on('click', () => this.onUnit(unit));
    this.#units.set(unit, marker.addTo(this.#map));
    return marker;
  }
}
