import type { FleetView, OutlineView, Point } from '../api.ts';
import type { Line, PlannedRouteView, SceneryView } from '../survey-api.ts';
import { when, type Clock } from './clock.ts';
import { h } from './dom.ts';
import { clearestSides, frameOf, placeLabels, type Frame, type Label, type Side } from './labels.ts';
import { say } from './language.ts';
import { api } from './requests.ts';
import { callReason } from './words/names.ts';

const FRANCE: L.LatLngBoundsLiteral = [
  [41.3, -5.2],
  [51.1, 9.6],
];
export const CLOSE_ZOOM = 13;
/** From further away, or with more cantons in view, roads are a grey smear. */
const SCENERY_FROM_ZOOM = 8.5;
const MAX_SCENERIES = 16;
/** A plan may be written at any time. */
const ROUTE_REFRESH_MS = 60_000;
const PIN_SIZE = { width: 16, height: 16 };
const RING_SIZE = { width: 10, height: 10 };
const ZOOM_BUTTONS = { x: 0, y: 0, width: 46, height: 76 };
const PIN_SIDES: readonly Side[] = ['above', 'below', 'right', 'left'];

// A failure is also larger and ringed, for those who cannot tell red from green.
const POINT_STYLES = {
  success: { radius: 2.5, stroke: false, fillColor: '#1f9d55', fillOpacity: 0.85 },
  failure: { radius: 3.5, color: '#6b0f0f', weight: 1, fillColor: '#e5382f', fillOpacity: 1 },
} as const;
/** From the bottom up. */
const GROUND_STYLES = {
  canton: { color: '#51637a', weight: 1.5, fillColor: '#fff' },
  commune: { color: '#8d9bb0', weight: 1, dashArray: '2 4', fill: false },
  plan: { color: '#f6c453', weight: 7, opacity: 0.55 },
  minorRoad: { color: '#c3cad4', weight: 0.9 },
  majorRoad: { color: '#8f99a8', weight: 1.6 },
} as const;

/** Leaflet reads a string as markup, so every text that it gets is an element. */
export const label = (text: string): HTMLElement => h('span', {}, text);

export const latLngsOf = (lines: readonly Line[]): L.LatLng[][] =>
  lines.map((line) => line.map(([lon, lat]) => L.latLng(lat, lon)));

/** A marker that is an element of ours, with its label in a span. */
export function markerOf(at: L.LatLngExpression, element: HTMLElement, options: L.MarkerOptions = {}): L.Marker {
  const icon = L.divIcon({ html: element, className: '', iconSize: [0, 0] });
  // The lists give the keyboard the same, without a second stop for each.
  return L.marker(at, { icon, keyboard: false, ...options });
}

export function pointMarker(point: Point, clock: Clock): L.CircleMarker {
  const { unit, operator, time, lat, lon, outcome, reason, levelDbm } = point;
  const level = levelDbm === null ? say('no level', 'niveau inconnu') : `${levelDbm} dBm`;
  return L.circleMarker([lat, lon], POINT_STYLES[outcome]).bindTooltip(() =>
    label([when(time, clock), unit, operator, callReason(reason), level].join(' · ')),
  );
}

interface Scenery {
  readonly layers: L.LayerGroup;
  readonly names: readonly L.Marker[];
  readonly route: L.Polyline;
  routeMs: number;
}

/** A map with its ground: the tiles, the survey's cantons, and the communes, roads and plans of those in view. */
export class BaseMap {
  readonly map: L.Map;
  readonly cantons = new Map<string, L.Polygon>();
  readonly #sceneries = new Map<string, Scenery>();
  readonly #renderers = new Map<string, L.Renderer>();
  #edition = '';
  #pins: readonly L.Marker[] = [];

  constructor(
    element: HTMLElement,
    private readonly tiles: FleetView['tiles'],
  ) {
    const options = { preferCanvas: true, attributionControl: false, zoomControl: false, zoomSnap: 0.25 };
    const map = (this.map = L.map(element, { ...options, minZoom: 2, maxZoom: 18 }).fitBounds(FRANCE));
    for (const [rank, pane] of Object.keys(GROUND_STYLES).entries()) {
      map.createPane(pane).style.zIndex = `${300 + rank}`;
      this.#renderers.set(pane, L.svg({ pane }));
    }
    // Over the calls, which would make a name unreadable, and under the pins.
    map.createPane('names').style.zIndex = '450';
    L.control.zoom({ zoomInTitle: say('Zoom in', 'Agrandir'), zoomOutTitle: say('Zoom out', 'Réduire') }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    if (tiles) L.tileLayer(tiles.url).addTo(map);
    if (tiles?.credit)
      L.control.attribution({ prefix: false }).addAttribution(label(tiles.credit).innerHTML).addTo(map);
    map.on('moveend', () => this.#arrangeLabels());
  }

  /** The markers whose labels go before the communes' names, the most important first. */
  setPins(pins: readonly L.Marker[]): void {
    this.#pins = pins;
    this.#arrangeLabels();
  }

  /** Gives whether the survey is another than the one that was drawn. */
  async showOutlines(edition: string): Promise<boolean> {
    if (edition === this.#edition) return false;
    const { outlines } = await api<{ outlines: OutlineView[] }>('outlines');
    this.#edition = edition;
    for (const canton of this.cantons.values()) canton.remove();
    this.cantons.clear();
    this.#keepSceneries([]);
    const style = { ...this.#style('canton'), fillOpacity: this.tiles ? 0.15 : 0.85 };
    for (const { code, outline } of outlines) {
      this.cantons.set(code, L.polygon(latLngsOf(outline), style).addTo(this.map));
    }
    return true;
  }

  /** Of the cantons that are now in view. */
  async showSceneries(): Promise<void> {
    const [edition, view] = [this.#edition, this.map.getBounds()];
    const inView = [...this.cantons].flatMap(([code, canton]) => (view.intersects(canton.getBounds()) ? code : []));
    const wanted = this.map.getZoom() >= SCENERY_FROM_ZOOM && inView.length <= MAX_SCENERIES ? inView : [];
    this.#keepSceneries(wanted);
    for (const code of wanted) {
      const fetched = this.#sceneries.has(code) ? null : await api<SceneryView>(`cantons/${code}/scenery`);
      if (edition !== this.#edition) return;
      if (fetched && !this.#sceneries.has(code)) this.#addScenery(code, fetched);
      const scenery = this.#sceneries.get(code);
      if (!scenery || performance.now() < scenery.routeMs + ROUTE_REFRESH_MS) continue;
      scenery.route.setLatLngs(latLngsOf((await api<PlannedRouteView>(`cantons/${code}/route`)).legs));
      scenery.routeMs = performance.now();
    }
  }

  #style(kind: keyof typeof GROUND_STYLES): L.PolylineOptions {
    return { ...GROUND_STYLES[kind], className: kind, interactive: false, renderer: this.#renderers.get(kind) };
  }

  #addScenery(code: string, { communes, minorRoads, majorRoads }: SceneryView): void {
    const route = L.polyline([], this.#style('plan'));
    // Tiles have roads and names of their own.
    const names = (this.tiles ? [] : communes).map(({ name, lat, lon }) =>
      markerOf([lat, lon], h('div', { class: 'place' }, label(name)), { interactive: false, pane: 'names' }),
    );
    const roads = [
      L.polyline(latLngsOf(minorRoads), this.#style('minorRoad')),
      L.polyline(latLngsOf(majorRoads), this.#style('majorRoad')),
    ];
    const limits = L.polygon(latLngsOf(communes.flatMap(({ rings }) => rings)), this.#style('commune'));
    const layers = L.layerGroup([limits, route, ...names, ...(this.tiles ? [] : roads)]).addTo(this.map);
    this.#sceneries.set(code, { layers, names, route, routeMs: -Infinity });
    this.#arrangeLabels();
  }

  #keepSceneries(codes: readonly string[]): void {
    for (const [code, { layers }] of this.#sceneries) {
      if (codes.includes(code)) continue;
      layers.remove();
      this.#sceneries.delete(code);
    }
  }

  /** The failures and the town halls, which a name should not hide. */
  #ringsInView(): Frame[] {
    const [view, frames] = [this.map.getBounds(), [] as Frame[]];
    this.map.eachLayer((layer) => {
      const isRinged = layer instanceof L.CircleMarker && layer.options.stroke;
      if (!isRinged || !view.contains(layer.getLatLng())) return;
      const { x, y } = this.map.latLngToContainerPoint(layer.getLatLng());
      frames.push(frameOf({ x, y, ...RING_SIZE }, 'centre'));
    });
    return frames;
  }

  #arrangeLabels(): void {
    const measured = (marker: L.Marker, sides: readonly Side[]): (Label & { span: HTMLElement })[] => {
      const span = marker.getElement()?.querySelector('span');
      const { x, y } = this.map.latLngToContainerPoint(marker.getLatLng());
      return span ? [{ x, y, width: span.offsetWidth, height: span.offsetHeight, sides, span }] : [];
    };
    const pins = this.#pins.flatMap((pin) => measured(pin, PIN_SIDES));
    const names = [...this.#sceneries.values()].flatMap((scenery) => scenery.names);
    const rings = names.length > 0 ? this.#ringsInView() : [];
    const places = names.flatMap((name) => measured(name, ['centre', 'above', 'below']));
    const labels = [...pins, ...places.map((place) => ({ ...place, sides: clearestSides(place, rings) }))];
    const { x: width, y: height } = this.map.getSize();
    const obstacles = [ZOOM_BUTTONS, ...pins.map((pin) => frameOf({ ...pin, ...PIN_SIZE }, 'centre'))];
    const sides = placeLabels(labels, obstacles, { x: 0, y: 0, width, height });
    labels.forEach(({ span }, index) => (span.dataset.side = sides[index] ?? 'none'));
  }
}
