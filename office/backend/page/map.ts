import type { FleetView, OutlineView, Place, Point, UnitView } from '../api.ts';
import { when, type Clock } from './clock.ts';
import { h } from './dom.ts';
import { stateWords, toneOf } from './unit-list.ts';

const FRANCE: L.LatLngBoundsLiteral = [
  [41.3, -5.2],
  [51.1, 9.6],
];
const MAX_POINTS = 20_000;
const MAX_LABELS = 40;
const CLOSE_ZOOM = 13;
/** A unit in trouble is never hidden under another. */
const PIN_HEIGHTS = { act: 20_000, watch: 10_000, none: 0 } as const;

// A failure is also larger and ringed, for those who cannot tell red from green.
const POINT_STYLES = {
  success: { radius: 2.5, stroke: false, fillColor: '#1f9d55', fillOpacity: 0.85 },
  failure: { radius: 3.5, color: '#6b0f0f', weight: 1, fillColor: '#e5382f', fillOpacity: 1 },
} as const;
const TOWN_HALL_STYLE = { radius: 5, color: '#1d2a3a', weight: 2, fillColor: '#fff', fillOpacity: 1 };
const CANTON_STYLE = { color: '#51637a', weight: 1.5, fillColor: '#fff', interactive: false };

/** Leaflet reads a string as markup, so every text that it gets is an element. */
const label = (text: string): HTMLElement => h('span', {}, text);

export class FleetMap {
  readonly #map: L.Map;
  readonly #cantons = new Map<string, L.Polygon>();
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
    private readonly tiles: FleetView['tiles'],
    private readonly onUnit: (unit: string) => void,
  ) {
    const options = { preferCanvas: true, attributionControl: false, zoomSnap: 0.25, minZoom: 2, maxZoom: 18 };
    const map = (this.#map = L.map(element, options).fitBounds(FRANCE));
    map.createPane('cantons').style.zIndex = '300';
    L.control.scale({ imperial: false }).addTo(map);
    this.#townHalls.addTo(map);
    if (tiles) L.tileLayer(tiles.url).addTo(map);
    if (tiles?.credit)
      L.control.attribution({ prefix: false }).addAttribution(label(tiles.credit).innerHTML).addTo(map);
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

  showOutlines(outlines: readonly OutlineView[]): void {
    const style = { ...CANTON_STYLE, fillOpacity: this.tiles ? 0.15 : 0.85, renderer: L.svg({ pane: 'cantons' }) };
    for (const { code, outline } of outlines) {
      const rings = outline.map((ring) => ring.map(([lon, lat]) => L.latLng(lat, lon)));
      this.#cantons.set(code, L.polygon(rings, style).addTo(this.#map));
    }
    if (this.#isFollowing) this.fitAll();
  }

  showTownHalls(places: readonly Place[]): void {
    const shown = JSON.stringify(places);
    if (shown === this.#townHallsShown) return;
    this.#townHallsShown = shown;
    this.#townHalls.clearLayers();
    for (const { name, lat, lon } of places) {
      L.circleMarker([lat, lon], TOWN_HALL_STYLE)
        .bindTooltip(label(`Town hall of ${name}`))
        .addTo(this.#townHalls);
    }
  }

  showUnits(units: readonly UnitView[]): void {
    const placed = new Set<string>();
    for (const view of units) {
      if (!view.position) continue;
      placed.add(view.unit);
      const marker = this.#units.get(view.unit) ?? this.#addUnit(view.unit);
      marker.setLatLng([view.position.lat, view.position.lon]).setZIndexOffset(PIN_HEIGHTS[view.attention]);
      const pin = marker.getElement()?.firstElementChild;
      pin?.setAttribute(
        'class',
        `pin ${toneOf(view)}${units.length > MAX_LABELS && view.attention === 'none' ? ' bare' : ''}`,
      );
      pin?.setAttribute('title', `${view.unit}: ${stateWords(view.state)}`);
    }
    for (const [unit, marker] of this.#units) {
      if (placed.has(unit)) continue;
      marker.remove();
      this.#units.delete(unit);
    }
    const inView = this.#map.getBounds();
    const hasStrayed = [...this.#units.values()].some((marker) => !inView.contains(marker.getLatLng()));
    if (this.#isFollowing && (hasStrayed || !this.#isFitted)) this.fitAll();
  }

  addPoints(points: readonly Point[], clock: Clock): void {
    for (const { unit, operator, time, lat, lon, outcome, reason, levelDbm } of points) {
      const level = levelDbm === null ? 'no level' : `${levelDbm} dBm`;
      const marker = L.circleMarker([lat, lon], POINT_STYLES[outcome]);
      marker.bindTooltip(() => label(`${when(time, clock)} · ${unit} · ${operator} · ${reason} · ${level}`));
      this.#points.push({ operator, marker });
      this.#place(operator, marker);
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
    for (const canton of this.#cantons.values()) bounds.extend(canton.getBounds());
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
    const canton = this.#cantons.get(code);
    this.#isFollowing = false;
    if (canton) this.#map.fitBounds(canton.getBounds());
  }

  #place(operator: string, marker: L.CircleMarker): void {
    if (this.#operator !== '' && operator !== this.#operator) marker.remove();
    // A later success must not hide a failure.
    else if (marker.addTo(this.#map).options.stroke === false) marker.bringToBack();
  }

  #addUnit(unit: string): L.Marker {
    const icon = L.divIcon({ html: h('div', {}, label(unit)), className: '', iconSize: [0, 0] });
    // The list gives the keyboard the same, without a second stop for each unit.
    const marker = L.marker([0, 0], { icon, keyboard: false }).on('click', () => this.onUnit(unit));
    this.#units.set(unit, marker.addTo(this.#map));
    return marker;
  }
}
