import type { Clock } from '../clock.ts';
import type { Position } from '../gps/geodesy.ts';
import type { OpenLink } from '../link.ts';

/** Null where there is no fix. */
export type Vehicle = (utcMs: number) => (Position & { readonly speedKmh: number }) | null;

const REPORT_DELAY_MS = 80;
const KMH_A_KNOT = 1.852;

/** As JSON, in the form that is quickest to write and to read: a simulated day has 40,000 reports. */
const digits = (value: number, decimals: number): string => `${Math.round(value * 10 ** decimals)}e-${decimals}`;

/** Calls `report` just after each whole second, with that second. */
export function eachSecond(clock: Clock, utcMs: () => number, report: (secondMs: number) => void): () => void {
  const schedule = (): (() => void) => {
    const secondMs = Math.floor(utcMs() / 1000) * 1000 + 1000;
    return clock.after(secondMs + REPORT_DELAY_MS - utcMs(), () => {
      cancel = schedule();
      report(secondMs);
    });
  };
  let cancel = schedule();
  return () => cancel();
}

/** One instant as gpsd reports it. */
export function gpsdLine(utcMs: number, fix: ReturnType<Vehicle>): string {
  const position = fix
    ? `"mode":3,"lat":${digits(fix.lat, 7)},"lon":${digits(fix.lon, 7)},"speed":${digits(fix.speedKmh / 3.6, 3)}`
    : '"mode":1';
  return `{"class":"TPV","time":"${new Date(utcMs).toISOString()}",${position}}\r\n`;
}

/** Stands in for gpsd and its receiver, at the level of gpsd's JSON. */
export function simulatedGpsd(clock: Clock, utcMs: () => number, vehicle: Vehicle): OpenLink {
  return (listener) => {
    const stop = eachSecond(clock, utcMs, (secondMs) =>
      listener.data(Buffer.from(gpsdLine(secondMs, vehicle(secondMs)))),
    );
    return Promise.resolve({ write: () => undefined, close: () => Promise.resolve().then(stop) });
  };
}

function sentence(body: string): string {
  const checksum = Buffer.from(body).reduce((sum, byte) => sum ^ byte, 0);
  return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}\r\n`;
}

function angle(degrees: number, width: number, hemispheres: string): string {
  const minutes = Math.round(Math.abs(degrees) * 60e5) / 1e5;
  const whole = String(Math.floor(minutes / 60)).padStart(width, '0');
  return `${whole}${(minutes % 60).toFixed(5).padStart(8, '0')},${hemispheres.charAt(degrees < 0 ? 1 : 0)}`;
}

/** One instant as a receiver prints it, to feed a real gpsd. */
export function nmea(utcMs: number, fix: ReturnType<Vehicle>): string {
  const [, year, month, day, ...clock] =
    /\d\d(\d\d)-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d\.\d\d)/.exec(new Date(utcMs).toISOString()) ?? [];
  const [time, date] = [clock.join(''), [day, month, year].join('')];
  if (!fix) return sentence(`GPRMC,${time},V,,,,,,,${date},,,N`) + sentence(`GPGGA,${time},,,,,0,00,99.9,,,,,,`);
  const position = `${angle(fix.lat, 2, 'NS')},${angle(fix.lon, 3, 'EW')}`;
  return (
    sentence(`GPRMC,${time},A,${position},${(fix.speedKmh / KMH_A_KNOT).toFixed(2)},90.0,${date},,,A`) +
    sentence(`GPGGA,${time},${position},1,09,0.9,950.0,M,49.0,M,,`)
  );
}
