import type { ModemConfig, UnitConfig } from '../../config/unit.ts';
import { every, type Cancel, type Clock } from '../../hal/clock.ts';
import type { Gpio, OutputPin } from '../../hal/gpio/gpio.ts';
import { pulse } from '../../hal/gpio/power-key.ts';
import type { Alarms } from './alarms.ts';
import { KeptPin } from './kept-pin.ts';

export type Mood = 'measuring' | 'idle' | 'alarm';

const TICK_MS = 250;
/** One character a tick. For the installer: the driver is never asked to look at it. */
const BLINKS: Readonly<Record<Mood, string>> = { measuring: '11111111', idle: '10000000', alarm: '10101010' };
// Cranking the engine drops the ignition line for a second or two.
const IGNITION_OFF_MS = 3_000;

/** The unit's GPIO pins, all optional. One that is configured and does not work is an alarm, and the unit runs without it meanwhile. */
export class Pins {
  ignitionOn = true;

  private readonly powerKeys = new Map<string, KeptPin<OutputPin>>();
  private readonly kept: KeptPin<unknown>[] = [];
  private readonly stops: Cancel[] = [];

  constructor(
    private readonly config: Pick<UnitConfig, 'modems' | 'ledPin' | 'ignition'>,
    private readonly gpio: Gpio,
    private readonly clock: Clock,
    private readonly alarms: Pick<Alarms, 'set'>,
  ) {}

  async start(mood: () => Mood, onIgnitionOff: () => void): Promise<void> {
    const { modems, ledPin, ignition } = this.config;
    for (const { name, powerKey } of modems) {
      if (powerKey)
        this.powerKeys.set(name, await this.keep(() => this.gpio.output(powerKey.pin, !powerKey.activeHigh)));
    }
    if (ledPin !== undefined) await this.blink(ledPin, mood);
    if (ignition) await this.watchIgnition(ignition, onIgnitionOff);
  }

  stop(): void {
    for (const pin of this.kept) pin.stop();
    for (const stop of this.stops.splice(0)) stop();
  }

  powerKey({ name, powerKey }: ModemConfig): (() => Promise<void>) | undefined {
    if (!powerKey) return undefined;
    const write = (high: boolean): void => this.powerKeys.get(name)?.use((pin) => pin.write(high));
    return () => pulse(this.clock, { write }, powerKey);
  }

  private async keep<Pin>(open: () => Promise<Pin>): Promise<KeptPin<Pin>> {
    const pin = new KeptPin(this.clock, open, () => {
      const faults = this.kept.flatMap(({ fault }) => fault ?? []);
      this.alarms.set('gpio', faults.length > 0 ? faults.join('. ') : null);
    });
    this.kept.push(pin);
    await pin.start();
    return pin;
  }

  private async blink(bcm: number, mood: () => Mood): Promise<void> {
    const led = await this.keep(() => this.gpio.output(bcm, false));
    let tick = 0;
    const show = (lit: boolean): void => led.use((pin) => pin.write(lit));
    const stopBlinking = every(this.clock, TICK_MS, () => show(BLINKS[mood()][tick++ % 8] === '1'));
    this.stops.push(stopBlinking, () => show(false));
  }

  /** Polled: onoff's interrupts would be one more thing to fail, and the debounce needs a timer anyway. */
  private async watchIgnition(
    { pin, activeHigh }: NonNullable<UnitConfig['ignition']>,
    onOff: () => void,
  ): Promise<void> {
    const input = await this.keep(() => this.gpio.input(pin));
    let onMs = -Infinity;
    const check = (): void => {
      const level = input.use((open) => open.read());
      const wasOn = this.ignitionOn && onMs > -Infinity;
      if (level === activeHigh) onMs = this.clock.monotonicMs();
      this.ignitionOn = level === undefined || this.clock.monotonicMs() - onMs < IGNITION_OFF_MS;
      if (wasOn && !this.ignitionOn) onOff();
    };
    check();
    this.stops.push(every(this.clock, TICK_MS, check));
  }
}
