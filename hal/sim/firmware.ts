import type { Baseband } from './baseband.ts';
import { CLCC_STATE, type Family } from './families.ts';

export interface SimCard {
  readonly imsi: string;
  readonly iccid: string;
  /** Null if it asks for none. */
  pin: string | null;
  attemptsLeft: number;
}

const CALL_WORDS: Readonly<Record<number, string>> = {
  1: 'Unassigned/unallocated number',
  8: 'Operator determined barring',
  16: 'Normal call clearing',
  17: 'User busy',
  34: 'No circuit/channel available',
  41: 'Temporary failure',
  42: 'Switching equipment congestion',
  68: 'ACM >= ACM max',
};
const MOBILITY_WORDS: Readonly<Record<number, string>> = { 2: 'IMSI unknown in HLR', 17: 'Network failure' };
const STANDARD_SETTINGS = ['+CMEE', '+CVHU', '+COLP', '+CREG', '+CEREG'];
const ACCESS_TECHNOLOGY = { gsm: 0, umts: 2, lte: 7 };

/** The commands that a simulated modem answers at once. It is made anew at each start, like the settings that it holds. */
export class Firmware {
  readonly settings = new Map<string, string>();
  echo = true;
  radioOn = true;
  /** It answers ERROR to every dial, until its radio restarts. */
  refusesDials = false;
  private isUnlocked = false;
  /** The state that it last gave for +CREG and for +CEREG. */
  private readonly toldStates = new Map<string, string>();
  private receiverRuns = false;

  constructor(
    private readonly family: Family,
    private readonly imei: string,
    private readonly baseband: Baseband,
    private readonly sim: () => SimCard | null,
    /** The settings in its flash memory. */
    private readonly saved: Map<string, string>,
  ) {}

  get simState(): string | null {
    const sim = this.sim();
    if (!sim) return null;
    if (sim.pin === null || this.isUnlocked) return 'READY';
    return sim.attemptsLeft > 0 ? 'SIM PIN' : 'SIM PUK';
  }

  /** Registers if it can, and otherwise falls silent. */
  restartRadio(): void {
    this.refusesDials = false;
    this.baseband.detach();
    if (this.radioOn && this.simState === 'READY') this.baseband.attach();
  }

  /** The reply to what follows AT, with its final result. */
  answer(command: string): string[] {
    const printer = this.family.cells[command];
    if (printer) {
      const lines = printer(this.baseband.view(), this.settings);
      return lines ? [...lines, 'OK'] : this.family.okAfterError ? ['ERROR', 'OK'] : ['ERROR'];
    }
    if (command.startsWith('+CPIN=')) return [this.enterPin(command.slice(7, -1))];
    if (command.startsWith('+CPIN?') && this.simState === null) return ['+CME ERROR: 10'];
    const lines =
      this.query(command) ?? this.receiverCommand(command) ?? this.savedSetting(command) ?? this.set(command);
    return lines ? [...lines, 'OK'] : ['ERROR'];
  }

  /** A real modem gives these as its registration changes. This one is asked for them at a dial, where they matter. */
  registrationNotices(): string[] {
    return [...this.toldStates].flatMap(([name, told]) => {
      const state = this.registrationState(name);
      this.toldStates.set(name, state);
      return state !== told && (this.settings.get(name) ?? '0') !== '0' ? `${name}: ${state}` : [];
    });
  }

  private query(command: string): string[] | null {
    const { family, baseband } = this;
    const sim = this.sim();
    if (command === family.pinAttempts[0]) return sim && [family.pinAttempts[1](sim.attemptsLeft)];
    if (/^[+#^](Q?CCID|CICCID|SCID)$/.test(command)) return sim && [sim.iccid];
    const isOnVolte = (): boolean => baseband.hasVolte && baseband.registeredCell()?.rat === 'lte';
    if (command === family.volte?.[0]) return [family.volte[1](baseband.hasVolte, isOnVolte())];
    switch (command) {
      case '+CMEE?':
        return [`+CMEE: ${this.settings.get('+CMEE') ?? 0}`];
      case '+CGMI':
        return [family.manufacturer];
      case '+CGMM':
        return [family.model];
      case '+CGMR':
        return ['Revision:SIMULATED'];
      case '+CGSN':
        return [this.imei];
      case '+CIMI':
        return sim && [sim.imsi];
      case '+CPIN?':
        return [`+CPIN: ${this.simState ?? ''}`];
      case '+CFUN?':
        return [`+CFUN: ${this.radioOn ? 1 : 0}`];
      case '+CREG?':
      case '+CEREG?':
        return this.registration(command.slice(0, -1));
      case '+COPS?':
        return [this.selection()];
      case '+CIREG?':
        return family.rats.includes('lte') && !family.volte ? [`+CIREG: 0,${Number(isOnVolte())}`] : null;
      case '+CEER':
        return [this.lastCause()];
      case '+CLCC':
        return this.calls();
      default:
        return null;
    }
  }

  private registration(name: string): string[] | null {
    if (name === '+CEREG' && !this.family.rats.includes('lte')) return null;
    const state = this.registrationState(name);
    this.toldStates.set(name, state);
    return [`${name}: ${this.settings.get(name) ?? '0'},${state}`];
  }

  private registrationState(name: string): string {
    const cell = this.baseband.registeredCell();
    if (this.baseband.isDenied || (name === '+CREG' && cell?.lteOnly)) return '3';
    if (!cell || (name === '+CEREG' && cell.rat !== 'lte')) return this.radioOn ? '2' : '0';
    const location = this.settings.get(name) === '2' ? `,"${cell.area.toString(16)}","${cell.id.toString(16)}"` : '';
    return `${cell.admits === 'home' ? 1 : 5}${location}`;
  }

  private selection(): string {
    const cell = this.baseband.registeredCell();
    const mode = `+COPS: ${this.baseband.lockedPlmn === null ? 0 : 1}`;
    if (!cell) return mode;
    const name = this.settings.get('+COPS') === '3,2' ? `2,"${cell.plmn}"` : '0,"F Simule"';
    return `${mode},${name}${this.family.rats.length > 1 ? `,${ACCESS_TECHNOLOGY[cell.rat]}` : ''}`;
  }

  private calls(): string[] {
    const { call } = this.baseband;
    const bearer =
      this.family.listsBearer && this.baseband.registeredCell()?.rat === 'lte' ? ['+CLCC: 1,0,0,1,0,"",128'] : [];
    return call
      ? [...bearer, `+CLCC: ${bearer.length + 1},0,${CLCC_STATE[call.stage]},0,0,"${call.dial.number}",145`]
      : bearer;
  }

  private lastCause(): string {
    const cause = this.baseband.lastCause ?? { table: 'call', code: 0 };
    const words = (cause.table === 'call' ? CALL_WORDS : MOBILITY_WORDS)[cause.code];
    return `+CEER: ${this.family.cause(cause, words ?? 'No cause information available')}`;
  }

  private receiverCommand(command: string): string[] | null {
    if (!this.family.receiver) return null;
    const { name, afterState } = this.family.receiver;
    if (command === `${name}?`) return [`${name}: ${Number(this.receiverRuns)}${afterState}`];
    // One that is running refuses to be started.
    if (!command.startsWith(`${name}=1`) || this.receiverRuns) return null;
    this.receiverRuns = true;
    return [];
  }

  private savedSetting(command: string): string[] | null {
    const { ratLock, saved = {} } = this.family;
    const name = [...Object.keys(saved), ...(ratLock ? [ratLock.name] : [])].find((one) => command.startsWith(one));
    if (name === undefined) return null;
    const value = command.slice(name.length + 1);
    if (value === '') {
      const [automatic] = Object.entries(ratLock?.values ?? {}).find(([, rat]) => rat === 'auto') ?? [];
      const current = this.saved.get(name) ?? saved[name] ?? automatic ?? '';
      return [`${name.includes('=') ? `${name.replace('=', ': ')},` : `${name}: `}${current}`];
    }
    const rat = name === ratLock?.name ? ratLock.values[value] : this.baseband.ratLock;
    if (!rat) return null;
    this.saved.set(name, value);
    this.baseband.ratLock = rat;
    this.restartRadio();
    return [];
  }

  private set(command: string): string[] | null {
    const [name = '', value] = command.split('=');
    if (command === 'E0' || command === 'E1') {
      this.echo = command === 'E1';
    } else if (name === '+CFUN') {
      this.radioOn = value === '1';
      if (value === '0') this.isUnlocked = false;
      this.restartRadio();
    } else if (
      value !== undefined &&
      (command === '+COPS=3,2' || [...STANDARD_SETTINGS, ...this.family.settings].includes(name))
    ) {
      this.settings.set(name, value);
    } else if (command !== '' && command !== 'X4') {
      return null;
    }
    return [];
  }

  private enterPin(pin: string): string {
    const sim = this.sim();
    if (!sim || this.simState !== 'SIM PIN') return '+CME ERROR: 3';
    this.isUnlocked = pin === sim.pin;
    sim.attemptsLeft = this.isUnlocked ? 3 : sim.attemptsLeft - 1;
    this.restartRadio();
    return this.isUnlocked ? 'OK' : '+CME ERROR: 16';
  }
}
