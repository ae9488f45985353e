import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { publicData } from './tools.ts';

export const CORK = 'drives/cork/5G-production-dataset.zip';

/** The rows of each real drive as they were logged, with `second` counted from its first. */
export function corkDrives() {
  const files = unzipSync(readFileSync(publicData(CORK)), {
    filter: ({ name }) => /^5G.*\/Driving\/.*\.csv$/.test(name),
  });
  return Object.entries(files).map(([path, bytes]) => {
    const lines = strFromU8(bytes).trim().split('\n').slice(1);
    const rows = lines.map((line) => {
      const [time, lon, lat, speedKmh, , , , rsrp] = line.split(',');
      const utcMs = Date.UTC(...time!.split(/[._]/).map((part, at) => Number(part) - Number(at === 1)));
      return {
        second: utcMs / 1000,
        lat: Number(lat),
        lon: Number(lon),
        speedKmh: Number(speedKmh),
        rsrpDbm: Number(rsrp),
      };
    });
    return {
      name: path.split('/').at(-1)!,
      rows: rows.map((row) => ({ ...row, second: row.second - rows[0]!.second })),
    };
  });
}
