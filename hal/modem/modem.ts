import { VoiceCall, type CallListener } from './call.ts';
import { cellIdOf, emptyReport, type CellReport } from './cells.ts';
import type { Dialect } from './dialect.ts';
import { standard } from './dialects/standard.ts';
import { ModemFault } from './fault.ts';
import { bodies, splitFields } from './fields.ts';
import { VoiceLine } from './line.ts';
import { isRadioOn } from './radio.ts';
import { combineNetwork, parseRegistration, parseSelection, type Network } from './registration.ts';
import { parseReleaseCause, type ReleaseCause } from './release-cause.ts';
import type { Session } from './session.ts';
import { simFault, simState } from './sim-card.ts';

export interface Identity {
  readonly manufacturer: string;
  readonly model: string;
  readonly firmware: string;
  readonly imei: string;
  readonly imsi: string | null;
}

export interface Reading extends CellReport {
  /** Whether neighbours could be read too. */
  readonly scope: 'neighbours' | 'serving';
}

// The SIM800's worst case, and more than the others'.
const SELECT_TIMEOUT_MS = 180_000;

/** A modem that is set up. Every method rejects with a ModemFault, and with nothing else. */
export class Modem {
  readonly line: VoiceLine;
  private lastCause: string | undefined;

  constructor(
    readonly session: Session,
    readonly dialect: Dialect,
    readonly identity: Identity,
  ) {
    this.line = new VoiceLine(session, dialect);
  }

  async network(): Promise<Network> {
    const network = await this.readNetwork();
    if (!network.registered || network.plmn !== null) return network;
    // Either the service was lost between two questions, or a selection has put the modem back to names.
    await this.session.ask('AT+COPS=3,2');
    return this.readNetwork();
  }

  /** Whether it is registered for VoLTE. Null if it cannot say. */
  async imsRegistered(): Promise<boolean | null> {
    const [, state] = bodies((await this.session.ask('AT+CIREG?')).lines, '+CIREG').flatMap(splitFields);
    return state === undefined ? null : state === '1';
  }

  /** A radio that is off and a SIM that is gone both look like no coverage. This tells them from it. */
  async checkHealth(): Promise<void> {
    const { session } = this;
    if (!(await isRadioOn(session))) throw session.fail(new ModemFault('radio', 'its radio is off'));
    const state = simState(await session.ask('AT+CPIN?'));
    if (state !== 'READY') throw session.fail(simFault(state));
  }

  /** Locks onto a network, or goes back to automatic selection. False if that network did not accept. */
  async select(plmn: string | null): Promise<boolean> {
    const text = plmn === null ? 'AT+COPS=0' : `AT+COPS=1,2,"${plmn}"`;
    return (await this.session.ask({ text, timeoutMs: SELECT_TIMEOUT_MS })).ok;
  }

  dial(number: string, listener: CallListener): VoiceCall {
    return new VoiceCall(this.line, number, listener);
  }

  /** The report also covers old calls and packet data, so one that is `repeated` may not be this call's. */
  async releaseCause(): Promise<(ReleaseCause & { repeated: boolean }) | null> {
    const cause = parseReleaseCause((await this.session.ask('AT+CEER')).lines);
    const repeated = cause?.text === this.lastCause;
    this.lastCause = cause?.text;
    return cause && { ...cause, repeated };
  }

  /** `network` is the registration just read: many replies say neither whose cell it is nor whether it still serves. */
  async cells(network: Network): Promise<Reading> {
    let dialect = this.dialect;
    let report = await this.readCells(dialect);
    if (!report.serving && report.service !== 'none' && network.registered && dialect !== standard) {
      const plain = await this.readCells((dialect = standard));
      report = { ...plain, radio: report.radio, droppedRows: report.droppedRows + plain.droppedRows };
    }
    const { staleWithoutService, neighbours } = dialect.capabilities;
    const isStale = staleWithoutService && (!network.registered || report.service === 'none');
    const isCarrierPower = dialect === standard && report.serving?.rat === 'gsm' && network.rat !== 'gsm';
    if (isStale || isCarrierPower) return { ...emptyReport(), droppedRows: report.droppedRows, scope: 'serving' };

    const { serving } = report;
    // Where a reply can name the network and does not, the cell is undecoded and stays nobody's.
    if (serving?.plmn === null && staleWithoutService) {
      report.serving = {
        ...serving,
        plmn: network.plmn,
        id: serving.id ?? cellIdOf(network.area ?? '', network.cell ?? ''),
      };
    }
    return { ...report, scope: serving && neighbours.includes(serving.rat) ? 'neighbours' : 'serving' };
  }

  private async readNetwork(): Promise<Network> {
    const { session } = this;
    const reply = await session.ask('AT+CREG?');
    const hasLte = this.dialect.capabilities.rats.includes('lte');
    const packet = hasLte ? parseRegistration((await session.ask('AT+CEREG?')).lines, '+CEREG') : null;
    // A module for LTE alone may know only +CEREG.
    const circuit = parseRegistration(reply.lines, '+CREG') ?? packet;
    if (!circuit) {
      await this.checkHealth();
      throw session.fail(new ModemFault('radio', `it does not give its registration (${reply.result})`));
    }
    return combineNetwork(circuit, packet, parseSelection((await session.ask('AT+COPS?')).lines));
  }

  private async readCells(dialect: Dialect): Promise<CellReport> {
    const lines: string[] = [];
    for (const command of dialect.cellCommands) lines.push(...(await this.session.ask(command)).lines);
    return dialect.parseCells(lines);
  }
}
