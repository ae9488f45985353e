import type { FleetView } from '../api.ts';
import type { DayView } from '../history/api.ts';
import { BaseMap, CLOSE_ZOOM, label, latLngsOf, markerOf, pointMarker } from './base-map.ts';
import { hourText, type Clock } from './clock.ts';
import { h } from './dom.ts';

const ROUTE_STYLE = { color: '#1c5cb8', weight: 1.5, interactive: false };

/** One unit's route, calls and stops on one day. */
export class DayMap {
  readonly #base: BaseMap;
  readonly #layers = L.featureGroup();

  constructor(element: HTMLElement, tiles: FleetView['tiles']) {
    this.#base = new BaseMap(element, tiles);
    this.#layers.addTo(this.#base.map);
  }

  /** Null clears it. */
  show(day: DayView | null, clock: Clock): void {
    const { route = [], points = [], stops = [] } = day ?? {};
    const pins = stops.map(({ from, lat, lon }) =>
      markerOf([lat, lon], h('div', { class: 'pin halt' }, label(hourText(from, clock)))),
    );
    // A later success must not hide a failure.
    const ordered = points.toSorted((a, b) => Number(a.outcome === 'failure') - Number(b.outcome === 'failure'));
    const lines = latLngsOf(route).map((line) => L.polyline(line, ROUTE_STYLE));
    this.#layers.clearLayers();
    for (const layer of [...lines, ...ordered.map((point) => pointMarker(point, clock)), ...pins]) {
      this.#layers.addLayer(layer);
    }
    const [{ map }, bounds] = [this.#base, this.#layers.getBounds()];
    map.invalidateSize();
    if (bounds.isValid()) map.fitBounds(bounds.pad(0.06), { maxZoom: CLOSE_ZOOM, animate: false });
    this.#base.setPins(pins);
  }

  async showSurvey(edition: string): Promise<void> {
    await this.#base.showOutlines(edition);
    await this.#base.showSceneries();
  }
}
