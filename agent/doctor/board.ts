import type { UnitConfig } from '../../config/unit.ts';
import { SUPPLY_POLL_MS, type Board } from '../../hal/board.ts';
import { every, sleep, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';
import type { Gpio } from '../../hal/gpio/gpio.ts';
import { failure, ok, type Finding, type Findings } from './finding.ts';

// udev grants a pin some time after its export.
const PIN_TRIES = 4;
const PIN_RETRY_MS = 500;

async function pinFinding(clock: Clock, use: string, open: () => Promise<string>): Promise<Finding> {
  for (let tries = 1; ; tries++) {
    try {
      return ok('gpio', `${use}: ${await open()}`);
    } catch (error) {
      if (tries === PIN_TRIES) return failure('gpio', `${use}: ${messageOf(error)}`);
      await sleep(clock, PIN_RETRY_MS);
    }
  }
}

/** Opens each pin as the agent does at its start, so no power key is pressed. */
export async function* checkPins(
  clock: Clock,
  gpio: Gpio,
  { modems, ledPin, ignition }: Pick<UnitConfig, 'modems' | 'ledPin' | 'ignition'>,
): Findings {
  const output = (bcm: number, high: boolean) => async () => {
    await gpio.output(bcm, high);
    return `GPIO ${bcm} can be driven`;
  };
  for (const { name, powerKey } of modems) {
    if (powerKey) yield await pinFinding(clock, `${name}'s power key`, output(powerKey.pin, !powerKey.activeHigh));
  }
  if (ledPin !== undefined) yield await pinFinding(clock, 'the LED', output(ledPin, false));
  if (!ignition) return;
  yield await pinFinding(clock, 'the ignition', async () => {
    const isOn = (await gpio.input(ignition.pin)).read() === ignition.activeHigh;
    return `GPIO ${ignition.pin} says that it is ${isOn ? 'on' : 'off, so the unit would not measure now'}`;
  });
}

/** Watches the supply through other checks, since it is a modem's transmitting that makes it dip. */
export async function* watchingSupply(clock: Clock, board: Board, checks: Findings): Findings {
  const supply = { hasDipped: board.underVoltage() };
  if (supply.hasDipped === null) return yield* checks;
  const stop = every(clock, SUPPLY_POLL_MS, () => (supply.hasDipped ||= board.underVoltage()));
  try {
    yield* checks;
  } finally {
    stop();
  }
  yield supply.hasDipped
    ? failure('supply', 'it dipped too low during these checks. Check the converter and its wiring')
    : ok('supply', 'it held during these checks');
}
