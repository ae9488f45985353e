import type { Journal } from './journal.ts';
import type { Memory } from './memory.ts';
import type { CallRecord } from './protocol/record.ts';

type Today = NonNullable<Memory['today']>;

function newDay(day: string): Today {
  return { day, success: 0, failure: 0, void: 0, calibration: 0, distanceM: 0, summarised: false };
}

export function counting(
  today: Memory['today'],
  { kind, outcome }: Pick<CallRecord, 'kind' | 'outcome'>,
): Memory['today'] {
  const count = kind === 'access' ? outcome : 'calibration';
  return today && { ...today, [count]: today[count] + 1, summarised: false };
}

/** Keeps the day's distance, and writes each day's summary once, however late the unit comes to it. */
export class DayKeeper {
  private countedM = 0;

  constructor(
    private readonly journal: Journal,
    private readonly odometerM: () => number,
  ) {}

  /** The counts, with the distance that is not stored yet. */
  get today(): Omit<Today, 'summarised'> | null {
    if (!this.journal.memory.today) return null;
    const { summarised, distanceM, ...counts } = this.journal.memory.today;
    return { ...counts, distanceM: Math.round(distanceM + this.odometerM() - this.countedM) };
  }

  async storeDistance(): Promise<void> {
    const drivenM = this.odometerM() - this.countedM;
    if (drivenM < 1 || !this.journal.memory.today) return;
    this.countedM += drivenM;
    const isStored = await this.journal.remember(({ today }) => ({
      today: today && { ...today, distanceM: today.distanceM + drivenM },
    }));
    if (!isStored) this.countedM -= drivenM;
  }

  async summarise(): Promise<void> {
    const { today, journal } = this;
    if (!today || journal.memory.today?.summarised) return;
    await journal.event('summary', today, (memory) => ({
      today: memory.today && { ...memory.today, summarised: true },
    }));
  }

  async turnTo(day: string): Promise<void> {
    await this.storeDistance();
    await this.summarise();
    await this.journal.remember(() => ({ today: newDay(day) }));
  }
}
