// A world for made-up records: a field of levels, and chances of ringing and holding at each level.
import type { Point } from '../../office/point.ts';
import type { CallRecord } from '../../agent/protocol/record.ts';
import { toLonLat } from '../../office/geo/crs.ts';
import { access } from './unit-messages.ts';

export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export const ACCESS_MIN_DBM = -108;
const FADING_DB = 3;
const STEP_M = 210;

const logistic = (value: number) => 1 / (1 + Math.exp(-value));
const ringChance = (dbm: number) => 0.997 * logistic((dbm + 104) / 1.8);
const holdChance = (dbm: number) => 0.997 * logistic((dbm + 103) / 3);

/** Hills and valleys some kilometres wide, from about -115 to -50 dBm. */
function meanLevelDbm({ x, y }: Point) {
  const wave = (a: number, b: number, phase: number) => Math.sin(x / a + y / b + phase);
  return -81 + 13 * wave(2300, 5100, 0.4) + 11 * wave(-4700, 1900, 2) + 6 * wave(900, -1300, 1) + 3 * wave(410, 370, 0);
}

/** A winding road through these places, as a point for each attempt. */
export function roadThrough(places: readonly Point[]) {
  return places.slice(1).flatMap((to, index) => {
    const from = places[index]!;
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const steps = Math.ceil(Math.hypot(dx, dy) / STEP_M);
    return Array.from({ length: steps }, (_, step) => {
      const along = step / steps;
      const aside = 0.07 * Math.sin(2 * Math.PI * along) + 0.02 * Math.sin(7 * Math.PI * along);
      return { x: from.x + along * dx - aside * dy, y: from.y + along * dy + aside * dx };
    });
  });
}

/** A record with only the fields that every reader needs. */
export function record(fields: Record<string, unknown> = {}) {
  return access(1, { time: '2027-06-15T07:12:45.120Z', odometerM: 48210, ...fields }) as CallRecord;
}

export interface Drive {
  seed: number;
  road: readonly Point[];
  stops?: number;
  firstDay?: string;
}

/** One attempt at each point of the road, in summer mornings, with 8 calibration calls at each stop. */
export function drive({ seed, road, stops = 40, firstDay = '2027-06-15' }: Drive) {
  const { uniform, normal } = seeded(seed);
  const calls: { record: CallRecord; place: Point }[] = [];
  let morningMs = Date.parse(`${firstDay}T07:00:00Z`);
  let timeMs = morningMs;
  let odometerM = 0;

  function call(place: Point, kind: CallRecord['kind']) {
    if (timeMs > morningMs + 175 * 60_000) timeMs = morningMs += 86_400_000;
    const dbm = meanLevelDbm(place) + FADING_DB * normal();
    const [rang, held] = [uniform() < ringChance(dbm), uniform() < holdChance(dbm)];
    const isSuccess = rang && (kind === 'access' || held);
    const reasons = kind === 'access' ? ['ringback'] : ['held', 'dropped'];
    const fields = {
      stream: `seed-${seed}`,
      seq: calls.length + 1,
      kind,
      time: new Date(timeMs).toISOString(),
      speedKmh: kind === 'access' ? 50 : 0,
      odometerM: Math.round(odometerM),
      outcome: isSuccess ? 'success' : 'failure',
      reason: rang ? reasons[isSuccess ? 0 : 1] : dbm < -106 ? 'no-service' : 'rejected',
      setupMs: rang ? 4000 : null,
      levelDbm: Math.round(dbm),
      accessMinDbm: ACCESS_MIN_DBM,
      ...(kind === 'calibration' && { rang }),
    };
    calls.push({ record: record(fields), place });
    timeMs += kind === 'access' ? 15_000 : 70_000;
  }

  // As a crew plans them: over the whole range of levels at which a call can ring, weak spots included.
  const usable = road.filter((place) => meanLevelDbm(place) > -107).sort((a, b) => meanLevelDbm(a) - meanLevelDbm(b));
  const halts = new Set(
    Array.from({ length: stops }, (_, stop) => usable[Math.floor((stop / stops) ** 1.3 * usable.length)]),
  );
  road.forEach((place, index) => {
    const before = road[index - 1] ?? place;
    odometerM += Math.hypot(place.x - before.x, place.y - before.y);
    call(place, 'access');
    for (let made = 0; halts.has(place) && made < 8; made++) call(place, 'calibration');
  });
  return calls;
}

export function recordsOf(calls: ReturnType<typeof drive>) {
  return calls.map(({ record, place }) => {
    const { lon, lat } = toLonLat(place.x, place.y);
    return { ...record, lat: Number(lat.toFixed(6)), lon: Number(lon.toFixed(6)) };
  });
}

/** A map as operators draw them: runs of 200 m cells where the mean level reaches `fromDbm`. In Lambert II étendu. */
export function mapRings(
  { minX, minY, maxX, maxY }: Record<'minX' | 'minY' | 'maxX' | 'maxY', number>,
  fromDbm: number,
) {
  const rings: number[][][] = [];
  for (let y = Math.floor(minY); y < maxY; y += 200) {
    let start: number | null = null;
    for (let x = Math.floor(minX); x < maxX + 200; x += 200) {
      const isCovered = x < maxX && meanLevelDbm({ x: x + 100, y: y + 100 }) >= fromDbm;
      if (isCovered) start ??= x;
      if (isCovered || start === null) continue;
      rings.push(boxRing(start, y, x, y + 200));
      start = null;
    }
  }
  return rings;
}

export function boxRing(minX: number, minY: number, maxX: number, maxY: number) {
  return [minX, maxX, maxX, minX, minX].map((x, corner) => [x, corner === 2 || corner === 3 ? maxY : minY]);
}
