import type { Alarm } from '../../agent/messages/status.ts';
import { localDay } from '../../agent/protocol/hours.ts';
import { groupBy } from '../lists.ts';
import type { AccessRecord, EventRecord } from '../../agent/protocol/record.ts';
import type { Attention, PointsView, SetAsideKind, UnitDetail, UnitView } from './api.ts';
import { assess } from './assess.ts';
import { listCommands, openCommands, type OpenCommand } from './store/commands.ts';
import { lastRecordId, newestRecords, type NewestQuery } from '../database/records.ts';
import { countSetAside, listSetAside, type SetAsideCount } from './store/set-aside.ts';
import type { Reader } from '../database/sql.ts';
import { listUnits, type KnownUnit } from './store/units.ts';
import { iso, isoOrNull } from './time.ts';

const ATTENTION_ORDER: readonly Attention[] = ['act', 'watch', 'none'];
const ROWS_IN_DETAIL = 10;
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
  ) {}

  /** Those that need attention come first. */
  async units(): Promise<UnitView[]> {
    const view = await this.#viewer();
    const rank = ({ attention }: UnitView): number => ATTENTION_ORDER.indexOf(attention);
    return (await listUnits(this.reader)).map(view).sort((a, b) => rank(a) - rank(b) || byName(a.unit, b.unit));
  }

  async detail(known: KnownUnit): Promise<UnitDetail> {
    const query = { unit: known.unit, limit: ROWS_IN_DETAIL };
    const events = await newestRecords(this.reader, { ...query, kind: 'event', afterId: 0 });
    return {
      ...(await this.#viewer())(known),
      status: known.status,
      commands: await listCommands(this.reader, query),
      setAside: await listSetAside(this.reader, query),
      events: events.map(({ body }) => eventView(body)),
    };
  }

  /** The newest accessibility calls that count, oldest first. A void one says nothing about the network. */
  async points(query: Omit<NewestQuery, 'kind'>): Promise<PointsView> {
    const lastId = await lastRecordId(this.reader);
    const rows = await newestRecords(this.reader, { ...query, kind: 'access' });
    const points = rows.toReversed().flatMap(({ body }) => {
      const { unit, operator, time, lat, lon, outcome, reason, levelDbm } = JSON.parse(body) as AccessRecord;
      return outcome === 'void' ? [] : { unit, operator, time, lat, lon, outcome, reason, levelDbm };
    });
    return { cursor: Math.max(lastId, rows[0]?.id ?? 0), points };
  }

  async #viewer(): Promise<(known: KnownUnit) => UnitView> {
    const setAside = groupBy(await countSetAside(this.reader), ({ unit }) => unit);
    const open = groupBy(await openCommands(this.reader), ({ unit }) => unit);
    const nowMs = this.now();
    return (known) => this.#view(known, setAside.get(known.unit) ?? [], open.get(known.unit) ?? [], nowMs);
  }

  #view(known: KnownUnit, setAside: SetAsideCount[], open: OpenCommand[], nowMs: number): UnitView {
    const { unit, presence, status } = known;
    const { state, reason, attention } = assess(known, nowMs, this.timezone);
    const alarms = [...(status?.alarms ?? []), ...setAside.map(setAsideAlarm)];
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
