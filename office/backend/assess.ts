import type { ModemStatus, Status } from '../../agent/messages/status.ts';
import { LEGAL_WINDOWS, localDay, localMs, withinHours } from '../../agent/protocol/hours.ts';
import { MOVING_KMH } from '../../agent/protocol/rules.ts';
import { DEFAULT_SETTINGS, parseWindow, type Window } from '../../config/settings.ts';
import type { Attention } from './api.ts';
import type { Coded, ReasonValues, Since } from './codes.ts';
import { reasonText } from './page/words/units.ts';
import { activityOf } from './recognise.ts';
import type { KnownUnit } from './store/units.ts';
import { later, MINUTE_MS } from './time.ts';
import { dayLengthMs, dayNumber, isWorkingDay, MONDAY_TO_FRIDAY, workingMs, type WorkingDays } from './working-time.ts';

export interface Assessment {
  readonly state: string;
  readonly reason: string;
  readonly reasonCode: Coded<ReasonValues>;
  readonly attention: Attention;
}

export function assessment(state: string, attention: Attention, reasonCode: Coded<ReasonValues>): Assessment {
  return { state, reason: reasonText('en', reasonCode), reasonCode, attention };
}

// These count working time only, so that neither lunch, the night nor a day off raises anything.
const SHORT_SILENCE_MS = 10 * MINUTE_MS;
const LONG_SILENCE_MS = 30 * MINUTE_MS;
const LONG_STOP_MS = 30 * MINUTE_MS;
/** Beyond the time by which a status or a call was due. */
const GRACE_MS = 5 * MINUTE_MS;

/** At this level or below, the data link is about to go. */
const WEAK_DBM = { gsm: -95, umts: -105, lte: -112 } as const;

function windowsOf(status: Status | null): readonly Window[] {
  return status?.settings.windows.flatMap((text) => parseWindow(text) ?? []) ?? LEGAL_WINDOWS;
}

/** A unit's hours, seen from the present moment. */
class Hours {
  readonly #windows: readonly Window[];
  /** A van that measures on a day off is at work for that day. */
  readonly #lastDayAtWork: number | null;

  constructor(
    { status, contactMs, lastCallMs }: KnownUnit,
    private readonly nowMs: number,
    private readonly timezone: string,
    private readonly days: WorkingDays,
  ) {
    const atWorkMs = status?.state === 'measuring' ? contactMs : lastCallMs;
    this.#windows = windowsOf(status);
    this.#lastDayAtWork = atWorkMs === null ? null : dayNumber(atWorkMs, timezone);
  }

  get areOpen(): boolean {
    const today = dayNumber(this.nowMs, this.timezone);
    const isDayOn = isWorkingDay(today, this.days) || today === this.#lastDayAtWork;
    return isDayOn && withinHours(this.nowMs, 0, this.#windows, this.timezone);
  }

  get wholeDayMs(): number {
    return dayLengthMs(this.#windows);
  }

  workedMs(fromMs: number, toMs = this.nowMs): number {
    return workingMs(fromMs, toMs, this.#windows, this.timezone, this.days, this.#lastDayAtWork);
  }

  since(utcMs: number): Since {
    const [day = '', clock = ''] = new Date(localMs(utcMs, this.timezone)).toISOString().slice(0, 16).split('T');
    return { day: day === localDay(this.nowMs, this.timezone) ? null : day, clock };
  }
}

function isFading({ service, rat, levelDbm, lastCall }: ModemStatus): boolean {
  // A modem that is not ready says nothing about the network.
  if (service === null) return false;
  if (service !== 'registered' || lastCall?.reason === 'no-service') return true;
  return levelDbm === null ? lastCall !== null : levelDbm <= WEAK_DBM[rat ?? 'gsm'];
}

/** A unit that is not measuring sends its status ten times less often, and may have parked since its last one. */
function longestStatusGapMs(status: Status | null): number {
  return 10 * 1000 * (status?.settings ?? DEFAULT_SETTINGS).status_seconds;
}

/** A presence may be wrong: a broker that restarts publishes no last will. So it is weighed against what is heard. */
function isHeard({ presence, presenceMs, contactMs, status }: KnownUnit, nowMs: number): boolean {
  const hasLeft = presence === 'lost' || presence === 'offline';
  if (hasLeft && (contactMs ?? 0) <= (presenceMs ?? 0) + MINUTE_MS) return false;
  const patienceMs = longestStatusGapMs(status) + GRACE_MS;
  return nowMs - (later(contactMs, hasLeft ? null : presenceMs) ?? 0) <= patienceMs;
}

function assessUnheard(unit: KnownUnit, hours: Hours): Assessment {
  const { presence, presenceMs, contactMs, status } = unit;
  const lastMs = contactMs ?? presenceMs;
  if (lastMs === null) {
    return unit.isExpected && !status
      ? assessment('expected', 'watch', { code: 'expected', values: {} })
      : assessment('unknown', 'watch', { code: 'never-heard', values: {} });
  }
  const silenceMs = hours.workedMs(lastMs);
  const values = hours.since(lastMs);
  const isShort = silenceMs <= SHORT_SILENCE_MS;
  // Neither a white zone nor a clean stop explains the loss of a whole day's work.
  const lasting = silenceMs > hours.wholeDayMs ? 'act' : 'watch';

  if (presence === 'offline') {
    return isShort
      ? assessment('off', 'none', { code: 'switched-off', values })
      : assessment('off', lasting, { code: 'switched-off-in-hours', values });
  }
  if (!hours.areOpen && isShort) return assessment('off', 'none', { code: 'outside-hours', values });
  if (status?.modems.some(isFading)) {
    return silenceMs > LONG_SILENCE_MS
      ? assessment('out-of-coverage', lasting, { code: 'fading-long', values })
      : assessment('out-of-coverage', 'none', { code: 'fading', values });
  }
  // Between two statuses a van can drive from a good signal into none.
  const wasMoving = (status?.position?.speedKmh ?? 0) >= MOVING_KMH;
  if (wasMoving && isShort) return assessment('out-of-coverage', 'none', { code: 'on-the-road', values });
  return assessment('silent', !isShort && hours.areOpen ? 'act' : lasting, { code: 'silent', values });
}

function assessHeard({ lastCallMs, stateMs, contactMs }: KnownUnit, status: Status, hours: Hours): Assessment {
  const { state } = status;
  const own = { code: 'activity', values: { activity: activityOf(status), text: status.reason } } as const;
  const activeMs = later(lastCallMs, stateMs) ?? 0;
  const idleMs = hours.workedMs(activeMs, contactMs ?? activeMs);
  const since = hours.since(activeMs);

  if (state === 'measuring' && idleMs > longestStatusGapMs(status) + GRACE_MS)
    return assessment('stalled', 'act', { code: 'stalled', values: since });
  if (state === 'parked' && idleMs > LONG_STOP_MS)
    return assessment(state, 'watch', { code: 'long-stop', values: { ...since, ...own.values } });
  if (state === 'waiting') return assessment(state, idleMs > SHORT_SILENCE_MS ? 'act' : 'watch', own);
  const isIdle = (state === 'paused' || state === 'stopped') && hours.areOpen;
  const lacksModem = status.modems.some((modem) => modem.state === 'waiting');
  return assessment(state, isIdle || lacksModem ? 'watch' : 'none', own);
}

/** What a manager should make of a unit, its alarms aside. */
export function assess(unit: KnownUnit, nowMs: number, timezone: string, days = MONDAY_TO_FRIDAY): Assessment {
  const hours = new Hours(unit, nowMs, timezone, days);
  if (!isHeard(unit, nowMs)) return assessUnheard(unit, hours);
  if (!unit.status) return assessment('unknown', 'watch', { code: 'no-status', values: {} });
  return assessHeard(unit, unit.status, hours);
}
