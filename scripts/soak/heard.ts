import type { Air, AirCell } from '../../hal/sim/air.ts';

/** What a simulated modem heard through the day, against which its records' levels are checked. */
export class Heard {
  private readonly measurements: { atMs: number; cells: readonly AirCell[] }[] = [];

  /** The same air, of which each new measurement is noted. */
  listenTo(air: Air): Air {
    const cells = (atMs: number): readonly AirCell[] => {
      const measured = air.cells(atMs);
      if (measured !== this.measurements.at(-1)?.cells) this.measurements.push({ atMs, cells: measured });
      return measured;
    };
    return { cells, fate: (number) => air.fate(number) };
  }

  /** The cells of each measurement that stood at some time of the span. */
  between(fromMs: number, toMs: number): (readonly AirCell[])[] {
    const { measurements } = this;
    const first = measurements.findLastIndex(({ atMs }) => atMs <= fromMs);
    const end = measurements.findLastIndex(({ atMs }) => atMs <= toMs) + 1;
    return measurements.slice(Math.max(0, first), end).map(({ cells }) => cells);
  }
}
