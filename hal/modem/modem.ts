import { isDeepStrictEqual } from 'node:util';
import type { AtCommand } from './at-channel.ts';
import { VoiceCall, type CallListener } from './call.ts';
import { parseReleaseCause, type ReleaseCause } from './causes/release-cause.ts';
import { cellIdOf, emptyReport, type CellReport, type Rat } from './cells.ts';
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

export interface Reading extends CellReport {
  /** Whether neighbours could be read too. */
  readonly scope: 'neighbours' | 'serving';
}

interface Answer {
  readonly command: AtCommand;
  readonly lines: readonly string[];
}

const reportOf = (dialect: Dialect, answers: readonly Answer[]): CellReport =>
  dialect.parseCells(answers.flatMap(({ lines }) => lines));

// Modems overrun their manuals here. After the manual's time the modem is probed, and only after this is it silent.
const LONGEST_SELECTION_MS = 300_000;
// To repeat a read of the cells that took longer than this could make the next call late.
const QUICK_READ_MS = 750;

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
    return { ...report, scope: serving && neighbours.includes(serving.rat) ? 'neighbours' : 'serving' };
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

  /**
   * The modem may measure again, or change cell, between two replies. Its old serving cell beside the new one's neighbours
   * could then hide the strongest. So the first question is repeated, and all are if its answer has changed.
   */
  private async readCells(dialect: Dialect): Promise<CellReport> {
    const { clock } = this.session;
    const askedMs = clock.monotonicMs();
    const answers = await this.askEach(dialect.cellCommands);
    const isSlow = clock.monotonicMs() - askedMs > QUICK_READ_MS;
    const report = reportOf(dialect, answers);
    const [first, second] = answers;
    const hasNeighbours = report.serving !== null && dialect.capabilities.neighbours.includes(report.serving.rat);
    // A reading from before the modem is idle is seldom kept, and has no neighbours on most.
    if (!first || !second || !hasNeighbours || report.radio === 'dedicated' || isSlow) return report;
    const again = await this.askEach([first.command]);
    const hasChanged =
      again.length > 0 && !isDeepStrictEqual(reportOf(dialect, again).serving, reportOf(dialect, [first]).serving);
    return hasChanged ? reportOf(dialect, await this.askEach(dialect.cellCommands)) : report;
  }

  /** Leaves out those that are refused. A lost reply is not asked for again: the level is worth less than the next call. */
  private async askEach(commands: readonly AtCommand[]): Promise<Answer[]> {
    const answers: Answer[] = [];
    for (const command of commands) {
      const reply = await this.session.tryAsk(command);
      if (reply && (reply.ok || reply.lines.length > 0)) answers.push({ command, lines: reply.lines });
    }
    return answers;
  }
}
