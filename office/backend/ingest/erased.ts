// What was erased must not come back: the broker repeats a retained status at each subscription, and a unit sends a bad
// line again when asked.
import type { Status } from '../../../agent/messages/status.ts';
import { coveredBy, coversContent, listErasures, statusAfter, type Covers } from '../../database/erasures.ts';
import type { Reader } from '../../database/sql.ts';
import type { Sighting } from '../signs.ts';
import { signsAfter, statusTextsOf, type UnitNews } from '../store/units.ts';
import type { Intake } from './intake.ts';

/** A wrong clock may have dated a status after its own erasure, so a repeat is known by its run and not by its time. */
function isRepeatOf(storedText: string, { stream, uptimeS, retained }: Sighting): boolean {
  const stored = JSON.parse(storedText) as Pick<Status, 'stream' | 'uptimeS'>;
  return retained && stored.stream === stream && stored.uptimeS === uptimeS;
}

function statusText(
  { unit }: Intake,
  { text, sighting }: NonNullable<UnitNews['status']>,
  covers: Covers,
  storedText?: string,
): string {
  if (storedText !== undefined && isRepeatOf(storedText, sighting)) return storedText;
  // Neither its own date nor its arrival tells the age of such a one.
  const mayBeOfAnyAge = sighting.retained && (sighting.ownMs ?? 0) > sighting.receivedMs;
  return statusAfter(covers, unit, text, mayBeOfAnyAge ? 0 : sighting.receivedMs);
}

function withoutErased(intake: Intake, covers: Covers, storedText: string | undefined): Intake {
  const { unit, news, message } = intake;
  const status = news?.status && { ...news.status, text: statusText(intake, news.status, covers, storedText) };
  const setAside = intake.setAside.filter(({ content }) => !coversContent(covers, unit, content, message.receivedMs));
  const lastCallMs = news?.lastCallMs && !covers(unit, news.lastCallMs, message.receivedMs) ? news.lastCallMs : null;
  return { ...intake, setAside, news: news && { ...news, status, lastCallMs } };
}

/** The group without what is erased beside its records, and the test for those. */
export async function afterErasures(
  reader: Reader,
  group: readonly Intake[],
): Promise<{ kept: readonly Intake[]; covers: Covers }> {
  const erasures = await listErasures(reader);
  if (erasures.length === 0) return { kept: group, covers: () => false };
  const signs = await signsAfter(
    reader,
    group.flatMap(({ news }) => news ?? []),
  );
  const covers = coveredBy(erasures, new Map([...signs].map(([unit, { clock }]) => [unit, clock?.aheadMs ?? 0])));
  const repeaters = group.filter(({ news }) => news?.status?.sighting.retained).map(({ unit }) => unit);
  const storedTexts = await statusTextsOf(reader, repeaters);
  return { kept: group.map((intake) => withoutErased(intake, covers, storedTexts.get(intake.unit))), covers };
}
