import { VoiceCall, type CallListener } from './call.ts';
import { parseReleaseCause, type ReleaseCause } from './causes/release-cause.ts';
import { readCells, type Reading } from './cell-reading.ts';
import { cellIdOf, emptyReport, type Rat } from './cells.ts';
import type { Dialect } from './dialect.ts';
import { standard } from './dialects/standard.ts';
import { ModemFault } from './fault.ts';
import { VoiceLine } from './line.ts';
import { isRadioOn } from './radio.ts';
import {
  combineNetwork,
  noticesBehind,
  parseRegistration,
  parseSelection,
  type Domain,
  type Network,
} from './registration.ts';
import type { Session } from './session.ts';
import { readSimState, simFault } from './sim-card.ts';
import { readVolte, type Volte } from './volte.ts';

export interface Identity {
  readonly manufacturer: string;
  readonly model: string;
  readonly firmware: string;
  readonly imei: string;
  readonly imsi: string | null;
}

// Modems overrun their manuals here. After the manual's time the modem is probed, and only after this is it silent.
const LONGEST_SELECTION_MS = 300_000;

/** A modem that is set up. Every method rejects with a ModemFault, and with nothing else. */
export class Modem {
  readonly line: VoiceLine;
  /** False while its last reading of a cell did not say whether it was idle. */
  saysWhenIdle = true;

  constructor(
    readonly session: Session,
    readonly dialect: Dialect,
    readonly identity: Identity,
    /** The one technology that it may use, by the config or by a lock that could not be lifted. */
    readonly lockedRat: Rat | null,
    /** What its setup could not do, each with its consequence. */
    readonly warnings: readonly string[],
    /** The one of those warnings which says that it would not keep to the technology of the config. */
    readonly refusedLock: string | null = null,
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

  volte(): Promise<Volte> {
    return readVolte(this.session, this.dialect.volte);
  }

  /** A radio that is off and a SIM that is gone both look like no coverage. This tells them from it. */
  async checkHealth(): Promise<void> {
    const { session } = this;
    if (!(await isRadioOn(session))) {
      session.justStarted = true;
      throw session.fail(new ModemFault('radio', 'its radio is off'));
    }
    const state = await readSimState(session);
    if (state !== 'READY') throw session.fail(simFault(state));
  }

  /** Locks onto a network, or goes back to automatic selection. */
  async select(plmn: string | null): Promise<'accepted' | 'refused' | 'unanswered'> {
    const text = plmn === null ? 'AT+COPS=0' : `AT+COPS=1,2,"${plmn}"`;
    const probeAfterMs = this.dialect.replyTimes.selectMs;
    const reply = await this.session.tryAsk({ text, probeAfterMs, timeoutMs: LONGEST_SELECTION_MS });
    return reply === null ? 'unanswered' : reply.ok ? 'accepted' : 'refused';
  }

  dial(number: string, listener: CallListener): VoiceCall {
    return new VoiceCall(this.line, number, listener);
  }

  /** The last cause, which may be that of an earlier call, of a registration or of packet data. */
  async releaseCause(): Promise<ReleaseCause | null> {
    return parseReleaseCause((await this.session.ask('AT+CEER')).lines, this.dialect.causes);
  }

  /** `network` is the registration just read: many replies say neither whose cell it is nor whether it still serves. */
  async cells(network: Network, nextDialMs: number): Promise<Reading> {
    let dialect = this.dialect;
    let report = await readCells(this.session, dialect, nextDialMs);
    if (!report.serving && report.service !== 'none' && network.registered && dialect !== standard) {
      const plain = await readCells(this.session, (dialect = standard), nextDialMs);
      report = { ...plain, radio: report.radio, droppedRows: report.droppedRows + plain.droppedRows };
    }
    const { staleWithoutService } = dialect.capabilities;
    const isStale = staleWithoutService && (!network.registered || report.service === 'none');
    const isCarrierPower = dialect === standard && report.serving?.rat === 'gsm' && network.rat !== 'gsm';
    const nothing: Reading = { ...emptyReport(), droppedRows: report.droppedRows, scope: 'serving' };
    if (isStale || isCarrierPower) return nothing;

    const { serving } = report;
    if (serving) this.saysWhenIdle = report.radio !== 'unknown';
    // Where a reply can name the network and does not, the cell is undecoded and stays nobody's.
    if (serving?.plmn === null && staleWithoutService) {
      // Since the registration was read, the modem may have moved onto a rival's cell for emergency calls.
      if ((await this.network()).plmn !== network.plmn) return nothing;
      report.serving = {
        ...serving,
        plmn: network.plmn,
        id: serving.id ?? cellIdOf(network.area ?? '', network.cell ?? ''),
      };
    }
    return report;
  }

  private async readNetwork(): Promise<Network> {
    const { session } = this;
    const read = async (domain: Domain) => {
      session.registrationNotices.forget(domain);
      const { lines } = await session.ask(`AT${domain}?`);
      for (const line of noticesBehind(lines, domain))
        session.registrationNotices.hear(line, session.clock.monotonicMs());
      return parseRegistration(lines, domain);
    };
    const hasLte = this.dialect.capabilities.rats.includes('lte');
    const circuit = await read('+CREG');
    const lte = hasLte ? await read('+CEREG') : null;
    // A module for LTE alone may know only +CEREG.
    if (!circuit && !lte) {
      await this.checkHealth();
      throw session.fail(new ModemFault('radio', 'it does not give its registration'));
    }
    const nr = hasLte && !circuit?.registered && !lte?.registered ? await read('+C5GREG') : null;
    const selection = parseSelection((await session.ask('AT+COPS?')).lines);
    return combineNetwork({ '+CREG': circuit, '+CEREG': lte, '+C5GREG': nr }, selection);
  }
}
