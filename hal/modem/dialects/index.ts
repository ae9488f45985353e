import type { Dialect } from '../dialect.ts';
import { cinterion } from './cinterion.ts';
import { ec25, rm5xx } from './ec25.ts';
import { m95 } from './m95.ts';
import { a76xx, sim7600, sim82xx } from './sim7600.ts';
import { sim800, sim900 } from './sim800.ts';
import { standard } from './standard.ts';
import { telit } from './telit.ts';
import { ublox } from './ublox.ts';

/** In the order of detection. The last one matches any modem. */
export const DIALECTS: readonly Dialect[] = [
  sim800,
  sim900,
  sim7600,
  a76xx,
  sim82xx,
  ublox,
  telit,
  cinterion,
  m95,
  ec25,
  rm5xx,
  standard,
];

export function detectDialect(manufacturerAndModel: string): Dialect {
  return DIALECTS.find(({ models }) => models.test(manufacturerAndModel)) ?? standard;
}
