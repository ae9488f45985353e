import type { ModemStatus, Status } from '../../agent/messages/status.ts';
import { DAY_MS, LEGAL_WINDOWS, localDay, localMs, withinHours } from '../../agent/protocol/hours.ts';
import { MOVING_KMH } from '../../agent/protocol/rules.ts';
import { DEFAULT_SETTINGS, parseWindow, type Window } from '../../config/settings.ts';
import type { Attention } from './api.ts';
import { sentence } from './page/format.ts';
import type { KnownUnit } from './store/units.ts';
import { later, MINUTE_MS } from './time.ts';

export interface Assessment {
  readonly state: string;
  readonly reason: string;
  readonly attention: Attention;
}

// These count working time only, so that neither lunch nor the night raises anything.
const SHORT_SILENCE_MS = 10 * MINUTE_MS;
const LONG_SILENCE_MS = 30 * MINUTE_MS;
const LONG_STOP_MS = 30 * MINUTE_MS;
/** Beyond the time by which a status or a call was due. */
const GRACE_MS = 5 * MINUTE_MS;

/** At this level or below, the data link is about to go. */
const WEAK_DBM = { gsm: -95, umts: -105, lte: -112 } as const;

/** The time between two moments that lies inside the windows. */
export function workingMs(fromMs: number, toMs: number, windows: readonly Window[], timezone: string): number {
  const sinceEpochMs = (utcMs: number): number => {
    const local = localMs(utcMs, timezone);
    return windows.reduce((sum, { fromMinute, toMinute }) => {
      const lengthMs = (toMinute - fromMinute) * MINUTE_MS;
      const todayMs = Math.min(Math.max((local % DAY_MS) - fromMinute * MINUTE_MS, 0), lengthMs);
      return sum + Math.floor(local / DAY_MS) * lengthMs + todayMs;
    }, 0);
  };
  return Math.max(0, sinceEpochMs(toMs) - sinceEpochMs(fromMs));
}

/** A unit's hours, seen from the present moment. */
class Hours {
  readonly #windows: readonly Window[];

  constructor(
    status: Status | null,
    private readonly nowMs: number,
    private readonly timezone: string,
  ) {
    this.#windows = status?.settings.windows.flatMap((text) => parseWindow(text) ?? []) ?? LEGAL_WINDOWS;
  }

  get areOpen(): boolean {
    return withinHours(this.nowMs, 0, this.#windows, this.timezone);
  }

  workedMs(fromMs: number, toMs = this.nowMs): number {
    return workingMs(fromMs, toMs, this.#windows, this.timezone);
  }

  /** "09:00", or "2027-06-14 09:00" if that was not today. */
  clock(utcMs: number): string {
    const [day = '', time = ''] = new Date(localMs(utcMs, this.timezone)).toISOString().slice(0, 16).split('T');
    return day === localDay(this.nowMs, this.timezone) ? time : `${day} ${time}`;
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

function assessUnheard({ presence, presenceMs, contactMs, status }: KnownUnit, hours: Hours): Assessment {
  const lastMs = contactMs ?? presenceMs;
  if (lastMs === null) return { state: 'unknown', reason: 'It has never been heard live.', attention: 'watch' };
  const silenceMs = hours.workedMs(lastMs);
  const since = hours.clock(lastMs);

  if (presence === 'offline') {
    const reason = `Switched off since ${since}${silenceMs > SHORT_SILENCE_MS ? ', in working hours' : ''}.`;
    return { state: 'off', reason, attention: silenceMs > SHORT_SILENCE_MS ? 'watch' : 'none' };
  }
  if (!hours.areOpen && silenceMs <= SHORT_SILENCE_MS) {
    return { state: 'off', reason: `Not heard since ${since}. It is outside working hours.`, attention: 'none' };
  }
  if (status?.modems.some(isFading)) {
    const isLong = silenceMs > LONG_SILENCE_MS;
    const outlook = isLong
      ? 'That is long for a white zone: ask the driver.'
      : 'It keeps its records until it is back.';
    const reason = `Not heard since ${since}, when its signal was fading. ${outlook}`;
    return { state: 'out-of-coverage', reason, attention: isLong ? 'watch' : 'none' };
  }
  // Between two statuses a van can drive from a good signal into none.
  const wasMoving = (status?.position?.speedKmh ?? 0) >= MOVING_KMH;
  if (wasMoving && silenceMs <= SHORT_SILENCE_MS) {
    const reason = `Not heard since ${since}, on the road. It has probably entered a white zone.`;
    return { state: 'out-of-coverage', reason, attention: 'none' };
  }
  return {
    state: 'silent',
    reason: `Not heard since ${since}, with no sign of a weak signal before. Check its power and its data link.`,
    attention: silenceMs > SHORT_SILENCE_MS && hours.areOpen ? 'act' : 'watch',
  };
}

function assessHeard({ lastCallMs, stateMs, contactMs }: KnownUnit, status: Status, hours: Hours): Assessment {
  const { state } = status;
  const reason = sentence(status.reason);
  const activeMs = later(lastCallMs, stateMs) ?? 0;
  const idleMs = hours.workedMs(activeMs, contactMs ?? activeMs);
  const noCall = `No call since ${hours.clock(activeMs)}`;

  if (state === 'measuring' && idleMs > longestStatusGapMs(status) + GRACE_MS) {
    return { state: 'stalled', reason: `${noCall}, although it says that it is measuring.`, attention: 'act' };
  }
  if (state === 'parked' && idleMs > LONG_STOP_MS) return { state, reason: `${noCall}. ${reason}`, attention: 'watch' };
  if (state === 'waiting') return { state, reason, attention: idleMs > SHORT_SILENCE_MS ? 'act' : 'watch' };
  const isIdle = (state === 'paused' || state === 'stopped') && hours.areOpen;
  const lacksModem = status.modems.some((modem) => modem.state === 'waiting');
  return { state, reason, attention: isIdle || lacksModem ? 'watch' : 'none' };
}

/** What a manager should make of a unit, its alarms aside. */
export function assess(unit: KnownUnit, nowMs: number, timezone: string): Assessment {
  const hours = new Hours(unit.status, nowMs, timezone);
  if (!isHeard(unit, nowMs)) return assessUnheard(unit, hours);
  if (!unit.status) return { state: 'unknown', reason: 'It has sent no status yet.', attention: 'watch' };
  return assessHeard(unit, unit.status, hours);
}
