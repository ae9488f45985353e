import type { Cancel, Clock } from '../clock.ts';
import type { LinkListener, OpenLink } from '../link.ts';
import type { Air } from './air.ts';
import { Baseband } from './baseband.ts';
import type { Family, Stage } from './families.ts';
import { Firmware, type SimCard } from './firmware.ts';

const REPLY_MS = 8;
const BOOT_MS = 6_000;
const HANG_UP_MS = 200;
const SELECTION_MS = 4_000;
const USER_BUSY = 17;

/** A modem that speaks bytes, so that the real driver runs against it. It starts switched on and registered. */
export class SimulatedModem {
  readonly baseband: Baseband;
  readonly sim: SimCard = { imsi: '208019900000001', iccid: '8933019900000000001', pin: null, attemptsLeft: 3 };
  /** Sees each command first. Lines that it returns are the whole reply, and none is silence. */
  override: (command: string) => readonly string[] | undefined = () => undefined;
  /** It takes no command and prints nothing, though its call goes on. */
  hung = false;
  /** For how long it works on a command before it answers. Those that come meanwhile wait their turn. */
  busyMs: (command: string) => number = () => 0;
  /** The command is carried out, and its reply never arrives. */
  losesReply: (command: string) => boolean = () => false;
  /** How long it searches for a network that is not there. */
  searchMs = 25_000;
  readonly saved = new Map<string, string>();

  private firmware: Firmware;
  private power: 'off' | 'booting' | 'on' = 'on';
  private isPlugged = true;
  private isSimSeated = true;
  private isSimSeen = true;
  private listener: LinkListener | null = null;
  private input = '';
  private output = '';
  private isDialPending = false;
  private readonly waiting: string[] = [];
  private cancelBusy: Cancel | null = null;
  private cancelWork: Cancel = () => undefined;

  constructor(
    private readonly clock: Clock,
    air: Air,
    readonly family: Family,
    private readonly imei = '990000000000010',
  ) {
    this.baseband = new Baseband(clock, air, family.rats, (...news) => this.announce(...news));
    this.firmware = this.newFirmware();
  }

  open: OpenLink = (listener) => {
    if (!this.isPlugged) return Promise.reject(new Error('the simulated modem is unplugged'));
    this.listener = listener;
    return Promise.resolve({
      write: (text, written) => {
        if (this.listener === listener) this.receive(text);
        written?.();
      },
      close: () => {
        if (this.listener === listener) this.listener = null;
        return Promise.resolve();
      },
    });
  };

  /** Whether a call that it makes now depends on the network alone. */
  get isSound(): boolean {
    const { firmware, baseband } = this;
    const isRefused = baseband.isSuspended || baseband.isDenied || !baseband.hasCredit || firmware.refusesDials;
    return this.power === 'on' && !this.hung && baseband.isAttached && !isRefused;
  }

  /** Until its radio restarts. */
  refuseDials(): void {
    this.firmware.refusesDials = true;
  }

  print(...lines: readonly string[]): void {
    this.send(lines.map((line) => `\r\n${line}\r\n`).join(''));
  }

  switchOff(): void {
    this.cancelWork();
    this.baseband.detach();
    this.power = 'off';
    this.hung = this.isDialPending = false;
    this.input = '';
    this.waiting.length = 0;
    this.cancelBusy?.();
    this.cancelBusy = null;
  }

  restart(): void {
    this.switchOff();
    this.power = 'booting';
    this.later(BOOT_MS, () => {
      this.power = 'on';
      this.isSimSeen = this.isSimSeated;
      this.firmware = this.newFirmware();
      this.firmware.restartRadio();
      this.send('\xff\x00\xfe');
      this.print(...this.family.bootLines);
    });
  }

  /** The key toggles. */
  pressPowerKey(): void {
    if (this.power === 'off') this.restart();
    else this.switchOff();
  }

  unplug(): void {
    this.switchOff();
    this.isPlugged = false;
    this.listener?.closed('the device went away');
    this.listener = null;
  }

  plug(): void {
    this.isPlugged = true;
    this.restart();
  }

  /** The SIM loses contact, and the modem says nothing. */
  loosenSim(): void {
    this.isSimSeated = this.isSimSeen = false;
    this.firmware.restartRadio();
  }

  /** The modem looks for it again only when it starts. */
  reseatSim(): void {
    this.isSimSeated = true;
  }

  private newFirmware(): Firmware {
    return new Firmware(this.family, this.imei, this.baseband, () => (this.isSimSeen ? this.sim : null), this.saved);
  }

  private later(delayMs: number, action: () => void): void {
    this.cancelWork();
    this.cancelWork = this.clock.after(delayMs, action);
  }

  private send(text: string): void {
    if (this.hung || this.power !== 'on' || text === '') return;
    if (this.output === '') {
      this.clock.after(REPLY_MS, () => {
        const bytes = Buffer.from(this.output, 'latin1');
        this.output = '';
        this.listener?.data(bytes);
      });
    }
    this.output += text;
  }

  private receive(text: string): void {
    if (this.hung || this.power !== 'on') return;
    if (this.isDialPending) {
      this.isDialPending = false;
      this.baseband.hangUp();
      return this.print('NO CARRIER');
    }
    if (this.firmware.echo) this.send(text);
    const lines = (this.input + text).split('\r');
    this.input = lines.pop() ?? '';
    this.waiting.push(...lines.filter((typed) => typed.startsWith('AT')));
    this.takeCommands();
  }

  private takeCommands(): void {
    while (!this.cancelBusy) {
      const line = this.waiting.shift();
      if (line === undefined) return;
      const busyMs = this.busyMs(line);
      if (busyMs === 0) this.answer(line);
      else
        this.cancelBusy = this.clock.after(busyMs, () => {
          this.cancelBusy = null;
          this.answer(line);
          this.takeCommands();
        });
    }
  }

  private answer(line: string): void {
    const reply = this.override(line) ?? this.execute(line.slice(2));
    if (reply.length > 0 && !this.losesReply(line)) this.print(...reply);
  }

  /** The reply, where it comes at once. */
  private execute(command: string): string[] {
    if (command.startsWith('D')) return this.dial(command.slice(1));
    if (command === 'H' || command === '+CHUP') return this.hangUp(command);
    if (/^\+COPS=[01]/.test(command)) return this.select(/"(\d+)"/.exec(command)?.[1] ?? null);
    if (!/^(\+CFUN=(1,1|16)|\+CRESET|#REBOOT)$/.test(command)) return this.firmware.answer(command);
    this.later(100, () => this.restart());
    return ['OK'];
  }

  private dial(dialString: string): string[] {
    const { firmware, baseband, family } = this;
    const isAble = firmware.radioOn && firmware.simState === 'READY' && !firmware.refusesDials;
    if (!/^\+?\d+;$/.test(dialString) || baseband.call || !isAble) return ['ERROR'];
    this.print(...firmware.registrationNotices());
    this.isDialPending = family.dialBlocksUntil !== undefined;
    if (!this.isDialPending && !this.losesReply(`ATD${dialString}`)) this.print('OK');
    baseband.dial(dialString.slice(0, -1));
    return [];
  }

  private hangUp(command: string): string[] {
    const isIgnored = command === 'H' && this.family.ignoresAth && this.firmware.settings.get('+CVHU') !== '0';
    // The OK comes first, and the network takes a moment to clear the call.
    if (!isIgnored && this.baseband.call) this.later(HANG_UP_MS, () => this.baseband.hangUp());
    return ['OK'];
  }

  private select(plmn: string | null): string[] {
    this.baseband.lockedPlmn = plmn;
    const isFound = plmn === null || this.baseband.registeredCell() !== undefined;
    this.later(isFound ? SELECTION_MS : this.searchMs, () => this.print(isFound ? 'OK' : '+CME ERROR: 30'));
    return [];
  }

  private announce(stage: Stage, number: string, cause?: number | null): void {
    const { progress, dialBlocksUntil } = this.family;
    if (progress && this.firmware.settings.has(progress.switchedOnBy)) this.print(...progress.lines(stage, number));
    if (cause !== undefined) this.print(cause === USER_BUSY ? 'BUSY' : 'NO CARRIER');
    else if (this.isDialPending && stage === dialBlocksUntil) this.print('OK');
    if (stage === 'ended' || stage === dialBlocksUntil) this.isDialPending = false;
  }
}
