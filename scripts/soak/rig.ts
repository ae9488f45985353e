import { recordSchema, type UnitRecord } from '../../agent/protocol/record.ts';
import type { KeyFile } from '../../agent/seals/key-file.ts';
import { withUnit } from '../../agent/store/stamp.ts';
import { Unit, type UnitParts } from '../../agent/unit.ts';
import type { UnitConfig } from '../../config/unit.ts';
import type { SimulatedModem } from '../../hal/sim/modem.ts';
import type { Random } from '../../hal/sim/random.ts';
import type { Vehicle } from '../../hal/sim/receiver.ts';
import type { VirtualClock } from '../../hal/sim/virtual-clock.ts';
import { simulatedKeyFile, simulatedParts } from '../demo/van.ts';
import { Card } from './card.ts';
import type { Disk } from './disks.ts';
import { Life } from './life.ts';
import { Office } from './office.ts';

/** A whole unit with all that surrounds it simulated, whose power can be cut at any instant. */
export class Rig {
  readonly card: Card;
  readonly office: Office;
  readonly keyFile: KeyFile;
  unit: Unit | null = null;
  private life: Life | null = null;

  constructor(
    readonly clock: VirtualClock,
    private readonly random: Random,
    public config: UnitConfig,
    readonly modems: readonly SimulatedModem[],
    private readonly vehicle: Vehicle,
    private readonly more: (life: Life) => Partial<UnitParts> = () => ({}),
    disk?: Disk,
  ) {
    this.card = new Card(random, disk);
    this.office = new Office(clock);
    this.keyFile = simulatedKeyFile(config.id);
  }

  /** Every record that the store has taken, in order. */
  stored(): UnitRecord[] {
    return [...this.card.promised.values()].map((json) =>
      recordSchema.parse(JSON.parse(withUnit(this.config.id, json))),
    );
  }

  start(): Promise<void> {
    const { config } = this;
    const life = (this.life = new Life(this.clock));
    const parts = simulatedParts(this.clock, this.modems, this.vehicle, {
      config,
      clock: life,
      stream: this.random.hex(16),
      medium: this.card.mount(life),
      keyFile: this.keyFile,
      transport: config.uplink && this.office.transport(life),
    });
    this.unit = new Unit({
      ...parts,
      modemLink: (modem) => life.link(parts.modemLink(modem)),
      gpsLink: life.link(parts.gpsLink),
      ...this.more(life),
    });
    return this.unit.start();
  }

  /** No goodbye, and the card loses what was not synced. */
  cutPower(): void {
    this.life?.cut();
    this.unit = this.life = null;
  }

  async stop(why = 'the test'): Promise<void> {
    await this.unit?.stop(why);
    this.cutPower();
  }
}
