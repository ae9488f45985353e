import { expect, it } from 'vitest';
import { checkPins, watchingSupply } from '../../../agent/doctor/board.ts';
import { sleep } from '../../../hal/clock.ts';
import { POWER_KEY_PRESETS } from '../../../hal/gpio/power-key.ts';
import { VirtualClock } from '../../../hal/sim/virtual-clock.ts';

async function linesOf(findings) {
  const lines: string[] = [];
  for await (const { verdict, text } of findings) lines.push(`${verdict} ${text}`);
  return lines;
}

it('opens each pin at rest, waits for a late one, and fails one that stays away', async () => {
  const clock = new VirtualClock(0);
  const startMs = clock.monotonicMs();
  const opened: unknown[] = [];
  const gpio = {
    async output(bcm: number, high: boolean) {
      if (bcm === 17 || clock.monotonicMs() < startMs + 400) throw new Error(`GPIO ${bcm} is unavailable`);
      opened.push([bcm, high]);
    },
    input: async () => ({ read: () => true }),
  };
  const modems = [{ name: 'sfr', powerKey: POWER_KEY_PRESETS['waveshare-sim868'] }];
  const config = { modems, ledPin: 17, ignition: { pin: 27, activeHigh: false } };
  expect(await clock.finish(linesOf(checkPins(clock, gpio, config)))).toEqual([
    "ok sfr's power key: GPIO 4 can be driven",
    'FAIL the LED: GPIO 17 is unavailable',
    expect.stringMatching(/^ok the ignition: GPIO 27 says that it is off/),
  ]);
  expect(opened).toEqual([[4, true]]);
});

it.each([
  [(ms: number) => ms > 5_500 && ms < 7_500, [expect.stringMatching(/^FAIL it dipped/)]],
  [() => false, [expect.stringMatching(/^ok/)]],
  [() => null, []],
])('tells of the supply during the other checks, on a board that has the sensor', async (isLow, lines) => {
  const clock = new VirtualClock(0);
  const startMs = clock.monotonicMs();
  const board = { underVoltage: () => isLow(clock.monotonicMs() - startMs) };
  async function* checks() {
    yield* await sleep(clock, 20_000).then(() => []);
  }
  expect(await clock.finish(linesOf(watchingSupply(clock, board, checks())))).toEqual(lines);
});
