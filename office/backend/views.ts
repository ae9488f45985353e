import type { Alarm } from '../../agent/messages/status.ts';
import { localDay } from '../../agent/protocol/hours.ts';
import { groupBy } from '../lists.ts';
import type { AccessRecord, EventRecord } from '../../agent/protocol/record.ts';
import type { Attention, Point, PointsView, SetAsideKind, UnitDetail, UnitView } from './api.ts';
import { assess, type Assessment } from './assess.ts';
import { plural } from './page/format.ts';
import { listCommands, openCommands, type OpenCommand } from './store/commands.ts';
import { listGone, type GoneDay } from '../database/absences.ts';
import { lastRecordId, pageOfRecords, type PageQuery } from '../database/records.ts';
import { countSetAside, listSetAside, type SetAsideCount } from './store/set-aside.ts';
import type { Reader } from '../database/sql.ts';
import { listUnits, type KnownUnit } from './store/units.ts';
import { iso, isoOrNull } from './time.ts';

const ATTENTION_ORDER: readonly Attention[] = ['act', 'watch', 'none'];
const ROWS_IN_DETAIL = 10;
const DAYS_IN_ALARM = 5;
const byName = new Intl.Collator('en', { numeric: true }).compare;

const SET_ASIDE_ALARMS: Readonly<Record<SetAsideKind, { code: string; what: string }>> = {
  conflict: { code: 'conflict', what: 'Records that came again with other content' },
  record: { code: 'bad-record', what: 'Unreadable records' },
  payload: { code: 'bad-payload', what: 'Unreadable messages' },
};

function setAsideAlarm({ kind, count, sinceMs }: SetAsideCount): Alarm {
  const { code, what } = SET_ASIDE_ALARMS[kind];
  return { code, message: `${what}: ${count} set aside by the backend.`, since: iso(sinceMs) };
}

function goneAlarm(days: readonly GoneDay[]): Alarm[] {
  if (days.length === 0) return [];
  const named = days
    .slice(-DAYS_IN_ALARM)
    .map(({ day, records }) => `${plural(records, 'record')} of ${day ?? 'an unknown day'}`);
  const others =
    days.length > named.length ? `, and those of ${plural(days.length - named.length, 'earlier day')}` : '';
  const message = `Neither the database nor the unit has ${named.join(', ')}${others}. Look for them in other backups.`;
  return [{ code: 'records-gone', message, since: iso(Math.min(...days.map(({ sinceMs }) => sinceMs))) }];
}

/** A unit's silence says nothing about it while the backend cannot store what it hears. */
function excused(assessment: Assessment): Assessment {
  if (!['silent', 'out-of-coverage'].includes(assessment.state)) return assessment;
  return { state: 'unknown', reason: 'The backend cannot store what it hears. Mend its database.', attention: 'watch' };
}

function pointOf(body: string): Point[] {
  const { unit, operator, time, lat, lon, outcome, reason, levelDbm } = JSON.parse(body) as AccessRecord;
  return outcome === 'void' ? [] : [{ unit, operator, time, lat, lon, outcome, reason, levelDbm }];
}

function eventView(body: string): UnitDetail['events'][number] {
  const record = JSON.parse(body) as EventRecord;
  const words = (...keys: string[]): string =>
    keys.flatMap((key) => (typeof record[key] === 'string' ? record[key] : [])).join(' ');
  const text = [words('event', 'name', 'code', 'operator', 'state'), words('message', 'reason')]
    .filter(Boolean)
    .join(': ');
  return { time: record.time ?? null, text };
}

/** What the store holds, as the API gives it. */
export class Views {
  constructor(
    private readonly reader: Reader,
    private readonly now: () => number,
    private readonly timezone: string,
    private readonly cannotStore: () => boolean = () => false,
  ) {}

  /** Those that need attention come first. */
  async units(): Promise<UnitView[]> {
    const view = await this.#viewer();
    const rank = ({ attention }: UnitView): number => ATTENTION_ORDER.indexOf(attention);
    return (await listUnits(this.reader)).map(view).sort((a, b) => rank(a) - rank(b) || byName(a.unit, b.unit));
  }

  async detail(known: KnownUnit): Promise<UnitDetail> {
    const query = { unit: known.unit, limit: ROWS_IN_DETAIL };
    const events = await pageOfRecords(this.reader, { ...query, kind: 'event' });
    return {
      ...(await this.#viewer())(known),
      status: known.status,
      commands: await listCommands(this.reader, query),
      setAside: await listSetAside(this.reader, query),
      gone: (await listGone(this.reader, known.unit)).map(({ day, records, dismissed }) => ({
        day,
        records,
        dismissed,
      })),
      events: events.map(({ body }) => eventView(body)),
    };
  }

  /** The accessibility calls that count, oldest first. A void one says nothing about the network. */
  async points({ unit, afterId, limit }: Omit<PageQuery, 'kind'>): Promise<PointsView> {
    // Read first, so that a row that is committed meanwhile lies beyond it.
    const lastId = await lastRecordId(this.reader);
    const query = { kind: 'access', unit } as const;
    if (afterId === undefined) {
      const rows = await pageOfRecords(this.reader, { ...query, limit });
      const points = rows.toReversed().flatMap(({ body }) => pointOf(body));
      return { cursor: Math.max(lastId, rows[0]?.id ?? 0), more: false, points };
    }
    const points: Point[] = [];
    // Void calls must not leave a page short, which a reader would take for the last.
    for (let cursor = afterId; ;) {
      const rows = await pageOfRecords(this.reader, { ...query, afterId: cursor, limit });
      for (const { id, body } of rows) {
        points.push(...pointOf(body));
        cursor = id;
        if (points.length === limit) return { cursor, more: cursor < lastId, points };
      }
      if (rows.length < limit)
        return { cursor: cursor === afterId ? lastId : Math.max(lastId, cursor), more: false, points };
    }
  }

  async #viewer(): Promise<(known: KnownUnit) => UnitView> {
    const setAside = groupBy(await countSetAside(this.reader), ({ unit }) => unit);
    const gone = groupBy(await listGone(this.reader), ({ unit }) => unit);
    const open = groupBy(await openCommands(this.reader), ({ unit }) => unit);
    const nowMs = this.now();
    return (known) => {
      const alarms = [...(setAside.get(known.unit) ?? []).map(setAsideAlarm), ...goneAlarm(gone.get(known.unit) ?? [])];
      return this.#view(known, alarms, open.get(known.unit) ?? [], nowMs);
    };
  }

  #view(known: KnownUnit, ownAlarms: Alarm[], open: OpenCommand[], nowMs: number): UnitView {
    const { unit, presence, status } = known;
    const assessment = assess(known, nowMs, this.timezone);
    const { state, reason, attention } = this.cannotStore() ? excused(assessment) : assessment;
    const alarms = [...(status?.alarms ?? []), ...ownAlarms];
    return {
      unit,
      state,
      reason,
      attention: alarms.length > 0 ? 'act' : attention,
      presence,
      lastContact: isoOrNull(known.contactMs),
      lastCall: isoOrNull(known.lastCallMs),
      position: status?.position ?? null,
      alarms,
      backlog: status?.backlog ?? null,
      today: status?.today && status.today.day >= localDay(nowMs, this.timezone) ? status.today : null,
      pending: open.map(({ command }) => command.name),
      paused: status?.state === 'paused',
    };
  }
}
