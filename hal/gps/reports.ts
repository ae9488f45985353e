import * as z from 'zod';

const positionSchema = z.object({
  device: z.string().optional(),
  mode: z.number(),
  status: z.number().optional(),
  time: z.string().optional(),
  lat: z.number().min(-90).max(90).optional(),
  lon: z.number().min(-180).max(180).optional(),
  speed: z.number().min(0).optional(),
  ecefx: z.number().optional(),
  ecefy: z.number().optional(),
});

/** gpsd's TPV: time, position and velocity. */
export type Report = z.infer<typeof positionSchema>;

/** What gpsd's SKY says of the fix's quality. */
export interface Sky {
  readonly device: string | undefined;
  readonly hdop: number;
  readonly satellites: number | null;
}

/** Null for any other line. */
export function parseReport(line: string): Report | null {
  if (!line.includes('"TPV"')) return null;
  try {
    return positionSchema.parse(JSON.parse(line));
  } catch {
    return null;
  }
}

/** Null for any other line, and for one with no HDOP. The list of satellites is long and of no use, so it is not parsed. */
export function parseSky(line: string): Sky | null {
  if (!line.includes('"SKY"')) return null;
  const hdop = Number(/"hdop": ?([\d.]+)[,}]/.exec(line)?.[1]);
  // Some receivers print 0 for one that they have not worked out.
  if (!(hdop > 0)) return null;
  const used = /"uSat": ?(\d+)/.exec(line)?.[1];
  return { device: /"device": ?"([^"]*)"/.exec(line)?.[1], hdop, satellites: used === undefined ? null : Number(used) };
}
