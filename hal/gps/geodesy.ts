export interface Position {
  readonly lat: number;
  readonly lon: number;
}

const RADIANS = Math.PI / 180;
const WGS84_RADIUS_M = 6_378_137;
const WGS84_ECCENTRICITY_SQUARED = 0.00669438;

/** The length of a degree on the WGS84 ellipsoid. A sphere would be 0.3 % off, which is 450 m in 150 km. */
export function metresPerDegree(lat: number): { north: number; east: number } {
  const w = 1 - WGS84_ECCENTRICITY_SQUARED * Math.sin(lat * RADIANS) ** 2;
  const normalM = (WGS84_RADIUS_M * RADIANS) / Math.sqrt(w);
  return { north: (normalM * (1 - WGS84_ECCENTRICITY_SQUARED)) / w, east: normalM * Math.cos(lat * RADIANS) };
}

/** For the short distances between fixes. */
export function distanceM(from: Position, to: Position): number {
  const { north, east } = metresPerDegree((from.lat + to.lat) / 2);
  return Math.hypot((to.lat - from.lat) * north, (to.lon - from.lon) * east);
}
