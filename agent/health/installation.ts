import { expiriesOf, unitTerms, type Term } from '../../config/certificates.ts';
import type { UnitConfig } from '../../config/unit.ts';
import type { Board } from '../../hal/board.ts';
import type { Alarms } from './alarms.ts';

// The office's commands and `doctor` warn sooner. An alarm that stood for months would hide the others.
const ALARM_NOTICE_DAYS = 30;

export const storeInRam = (dataDir: string): string =>
  `${dataDir} is in RAM, so undelivered records are lost at each power-off. Turn raspi-config's overlay off, or put data_dir on a disk`;

/** The alarms about how the unit is set up, which would otherwise show only once the harm is done. */
export class InstallationWatch {
  private readonly terms: readonly Term[];
  private readonly ramFault: string | null;

  constructor(
    private readonly alarms: Pick<Alarms, 'set'>,
    { uplink, dataDir }: Pick<UnitConfig, 'uplink' | 'dataDir'>,
    board: Board,
  ) {
    this.terms = unitTerms(uplink?.broker ?? {});
    this.ramFault = board.isInRam?.(dataDir) ? storeInRam(dataDir) : null;
  }

  /** `utcMs` is the GPS's, since a Pi's own clock may be months out. */
  check(utcMs: number | null): void {
    this.alarms.set('store-in-ram', this.ramFault);
    if (utcMs !== null)
      this.alarms.set('certificate', expiriesOf(this.terms, utcMs, ALARM_NOTICE_DAYS)[0]?.message ?? null);
  }
}
