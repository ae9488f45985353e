import { SUPPLY_POLL_MS, type Board } from '../../hal/board.ts';
import { every, type Cancel, type Clock } from '../../hal/clock.ts';
import type { Gps } from '../../hal/gps/gpsd.ts';
import { MAX_FIX_AGE_MS } from '../protocol/rules.ts';
import type { Alarms } from './alarms.ts';

// A cold start or a tunnel takes about a minute.
const NO_GPS_MS = 120_000;
// Dips come in bursts, and an alarm for each would say no more.
const UNDER_VOLTAGE_MS = 300_000;
// A Raspberry Pi slows itself from 80 °C.
const HOT_C = 80;
const COOLED_C = 75;

/** The alarms that come from the GPS and the board. */
export class Sensors {
  private fixMs: number;
  private dipMs = -Infinity;
  private stopPolling: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly alarms: Alarms,
    private readonly gps: Gps,
    private readonly board: Board,
  ) {
    this.fixMs = clock.monotonicMs();
  }

  sawUnderVoltage(): void {
    this.dipMs = this.clock.monotonicMs();
  }

  start(): void {
    this.checkSupply();
  }

  stop(): void {
    this.stopPolling?.();
  }

  check(): void {
    const { alarms, board } = this;
    const nowMs = this.clock.monotonicMs();

    const gps = this.gps.read(MAX_FIX_AGE_MS);
    if (gps.state === 'fix') this.fixMs = nowMs;
    alarms.set('gps', gps.state !== 'fix' && nowMs - this.fixMs >= NO_GPS_MS ? gps.reason : null);

    this.checkSupply();
    const hasDipped = nowMs - this.dipMs < UNDER_VOLTAGE_MS;
    alarms.set('under-voltage', hasDipped ? 'the supply dips too low. Check the converter and its wiring' : null);

    const temperatureC = board.temperatureC() ?? -Infinity;
    const isHot = temperatureC >= (alarms.has('temperature') ? COOLED_C : HOT_C);
    alarms.set('temperature', isHot ? `the board is at ${Math.round(temperatureC)} °C. Shade or ventilate it` : null);
  }

  /** Once the board has shown that it has the sensor, this runs more often than the other checks. */
  private checkSupply(): void {
    const isLow = this.board.underVoltage();
    if (isLow) this.sawUnderVoltage();
    if (isLow !== null) this.stopPolling ??= every(this.clock, SUPPLY_POLL_MS, () => this.checkSupply());
  }
}
