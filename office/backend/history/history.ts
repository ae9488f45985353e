import type { Range } from '../../../agent/messages/ranges.ts';
import { DAY_MS, localDay } from '../../../agent/protocol/hours.ts';
import type { UnitRecord } from '../../../agent/protocol/record.ts';
import { hoursAround, passagesOfUnit, rowsOfSpan, seqsByStream, unitsDuring } from '../../database/passage-queries.ts';
import { HOUR_MS, indexMark } from '../../database/passages.ts';
import { lastRecordId } from '../../database/records.ts';
import type { Reader } from '../../database/sql.ts';
import type { DayListView, DayView } from './api.ts';
import { dayOf } from './day.ts';
import { storedRecord } from './stored-record.ts';

/** Four modems make 8,000 in the decision's hours. */
const MAX_RECORDS_A_DAY = 50_000;
/** A fleet at work is always this far ahead of the index, for under a second. */
const USUAL_LAG_RECORDS = 2_000;
const byName = new Intl.Collator('en', { numeric: true }).compare;

/** The days that the database holds, in the fleet's time zone. */
export class History {
  constructor(
    private readonly reader: Reader,
    private readonly timezone: string,
  ) {}

  async list(day: string): Promise<DayListView> {
    const hoursMs = this.#hoursOf(day);
    const lag = (await lastRecordId(this.reader)) - (await indexMark(this.reader)).recordId;
    const { beforeMs, afterMs } = await hoursAround(this.reader, hoursMs);
    return {
      day,
      units: (await unitsDuring(this.reader, hoursMs)).sort(byName),
      previous: beforeMs === null ? null : localDay(beforeMs, this.timezone),
      next: afterMs === null ? null : localDay(afterMs, this.timezone),
      isPartial: lag > USUAL_LAG_RECORDS,
    };
  }

  async day(day: string, unit: string): Promise<DayView> {
    const records: UnitRecord[] = [];
    for await (const record of this.#recordsOf(day, unit)) if (records.push(record) > MAX_RECORDS_A_DAY) break;
    return { day, unit, ...dayOf(records.slice(0, MAX_RECORDS_A_DAY)), isCut: records.length > MAX_RECORDS_A_DAY };
  }

  async *#recordsOf(day: string, unit: string): AsyncGenerator<UnitRecord> {
    const isOfTheDay = (record: UnitRecord): boolean =>
      record.unit === unit && (!record.time || localDay(Date.parse(record.time), this.timezone) === day);
    for (const [stream, ranges] of seqsByStream(await passagesOfUnit(this.reader, unit, this.#hoursOf(day)))) {
      for (const range of ranges) {
        for await (const rows of rowsOfSpan(this.reader, [stream, ...range])) {
          yield* rows.map((row) => storedRecord(stream, row)).filter(isOfTheDay);
        }
      }
    }
  }

  /** The starts of the first and last hours of UTC that have a part in a local day. */
  #hoursOf(day: string): Range {
    const isInDay = (utcMs: number): boolean => localDay(utcMs, this.timezone) === day;
    const hoursMs = Array.from({ length: 72 }, (_, hour) => Date.parse(day) - DAY_MS + hour * HOUR_MS).filter(
      (hourMs) => isInDay(hourMs) || isInDay(hourMs + HOUR_MS - 1),
    );
    return [hoursMs[0] ?? 1, hoursMs.at(-1) ?? 0];
  }
}
