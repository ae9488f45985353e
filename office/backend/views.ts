import { localDay } from '../../agent/protocol/hours.ts';
import { groupBy } from '../lists.ts';
import type { AccessRecord, EventRecord } from '../../agent/protocol/record.ts';
import { goneAlarms, setAsideAlarms, signAlarms } from './alarms.ts';
import type { AlarmView, Attention, EventView, Point, PointsView, UnitDetail, UnitView } from './api.ts';
import { assess, assessment, type Assessment } from './assess.ts';
import { pointOf } from './point.ts';
import { listCommands, openCommands, type OpenCommand } from './store/commands.ts';
import { countErased, listGone } from '../database/absences.ts';
import { lastEvents, lastRecordId, pageOfRecords, type PageQuery } from '../database/records.ts';
import { countSetAside, listSetAside } from './store/set-aside.ts';
import type { Reader } from '../database/sql.ts';
import { listUnits, type KnownUnit } from './store/units.ts';
import { isoOrNull } from './time.ts';
import type { WorkingDays } from './working-time.ts';

const ATTENTION_ORDER: readonly Attention[] = ['act', 'watch', 'none'];
const ROWS_IN_DETAIL = 10;
const EVENT_FIELDS = ['name', 'code', 'operator', 'state', 'message', 'reason'];
const byName = new Intl.Collator('en', { numeric: true }).compare;

/** A unit's silence says nothing about it while the backend cannot store what it hears. */
function excused(given: Assessment): Assessment {
  if (!['silent', 'out-of-coverage'].includes(given.state)) return given;
  return assessment('unknown', 'watch', { code: 'cannot-store', values: {} });
}

const pointIn = (body: string): Point[] => pointOf(JSON.parse(body) as AccessRecord);

function eventView(body: string): EventView {
  const record = JSON.parse(body) as EventRecord;
  const words = (...keys: string[]): string =>
    keys.flatMap((key) => (typeof record[key] === 'string' ? record[key] : [])).join(' ');
  const text = [words('event', 'name', 'code', 'operator', 'state'), words('message', 'reason')]
    .filter(Boolean)
    .join(': ');
  const values = Object.fromEntries(EVENT_FIELDS.flatMap((key) => (words(key) ? [[key, words(key)]] : [])));
  return { time: record.time ?? null, text, code: record.event ?? '', values };
}

/** What the store holds, as the API gives it. */
export class Views {
  constructor(
    private readonly reader: Reader,
    private readonly now: () => number,
    private readonly timezone: string,
    private readonly cannotStore: () => boolean = () => false,
    private readonly workingDays?: WorkingDays,
  ) {}

  /** Those that need attention come first. */
  async units(): Promise<UnitView[]> {
    const view = await this.#viewer();
    const rank = ({ attention }: UnitView): number => ATTENTION_ORDER.indexOf(attention);
    return (await listUnits(this.reader)).map(view).sort((a, b) => rank(a) - rank(b) || byName(a.unit, b.unit));
  }

  async detail(known: KnownUnit): Promise<UnitDetail> {
    const query = { unit: known.unit, limit: ROWS_IN_DETAIL };
    const events = await lastEvents(this.reader, known.unit, ROWS_IN_DETAIL);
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
  async points(query: Omit<PageQuery, 'kind'>): Promise<PointsView> {
    // Counted first, so that an erasure that goes on meanwhile shows in the next answer.
    const erased = await countErased(this.reader);
    return { ...(await this.#pageOfPoints(query)), erased };
  }

  async #pageOfPoints({ unit, afterId, limit }: Omit<PageQuery, 'kind'>): Promise<Omit<PointsView, 'erased'>> {
    // Read first, so that a row that is committed meanwhile lies beyond it.
    const lastId = await lastRecordId(this.reader);
    const query = { kind: 'access', unit } as const;
    if (afterId === undefined) {
      const rows = await pageOfRecords(this.reader, { ...query, limit });
      const points = rows.toReversed().flatMap(({ body }) => pointIn(body));
      return { cursor: Math.max(lastId, rows[0]?.id ?? 0), more: false, points };
    }
    const points: Point[] = [];
    // Void calls must not leave a page short, which a reader would take for the last.
    for (let cursor = afterId; ;) {
      const rows = await pageOfRecords(this.reader, { ...query, afterId: cursor, limit });
      for (const { id, body } of rows) {
        points.push(...pointIn(body));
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
      const alarms = [
        ...signAlarms(known.signs, nowMs),
        ...setAsideAlarms(setAside.get(known.unit) ?? []),
        ...goneAlarms(gone.get(known.unit) ?? []),
      ];
      return this.#view(known, alarms, open.get(known.unit) ?? [], nowMs);
    };
  }

  #view(known: KnownUnit, ownAlarms: AlarmView[], open: OpenCommand[], nowMs: number): UnitView {
    const { unit, presence, status } = known;
    const assessed = assess(known, nowMs, this.timezone, this.workingDays);
    const { attention, ...said } = this.cannotStore() ? excused(assessed) : assessed;
    // A unit repeats what the backend has told it of a twin or of its clock.
    const unitAlarms = (status?.alarms ?? []).filter(({ code }) => !ownAlarms.some((own) => own.code === code));
    const alarms = [...unitAlarms, ...ownAlarms];
    return {
      unit,
      ...said,
      attention: alarms.length > 0 ? 'act' : attention,
      stateAttention: attention,
      presence,
      lastContact: isoOrNull(known.contactMs),
      lastCall: isoOrNull(known.lastCallMs),
      position: status?.position ?? null,
      alarms,
      backlog: status?.backlog ?? null,
      today: status?.today && status.today.day >= localDay(nowMs, this.timezone) ? status.today : null,
      pending: open.map(({ command }) => command.name),
      paused: status?.state === 'paused',
      hours: status?.settings.windows ?? [],
    };
  }
}
