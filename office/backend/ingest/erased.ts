// What was erased must not come back: the broker repeats a retained status at each subscription, and a unit sends a bad
// line again when asked.
import type { Status } from '../../../agent/messages/status.ts';
import { coversContent, statusAfter, type Covers } from '../../database/erasures.ts';
import type { Reader } from '../../database/sql.ts';
import type { Sighting } from '../signs.ts';
import { statusTextsOf } from '../store/units.ts';
import type { Intake } from './intake.ts';

/** A wrong clock may have dated a status after its own erasure, so a repeat is known by its run and not by its time. */
function isRepeatOf(storedText: string, { stream, uptimeS, retained }: Sighting): boolean {
  const stored = JSON.parse(storedText) as Pick<Status, 'stream' | 'uptimeS'>;
  return retained && stored.stream === stream && stored.uptimeS === uptimeS;
}

function withoutErased(intake: Intake, covers: Covers, storedText: string | undefined): Intake {
  const { unit, news, message } = intake;
  const status = news?.status && {
    ...news.status,
    text:
      storedText !== undefined && isRepeatOf(storedText, news.status.sighting)
        ? storedText
        : statusAfter(covers, unit, news.status.text, message.receivedMs),
  };
  const setAside = intake.setAside.filter(({ content }) => !coversContent(covers, unit, content, message.receivedMs));
  const lastCallMs = news?.lastCallMs && !covers(unit, news.lastCallMs) ? news.lastCallMs : null;
  return { ...intake, setAside, news: news && { ...news, status, lastCallMs } };
}

export async function afterErasures(reader: Reader, group: readonly Intake[], covers: Covers): Promise<Intake[]> {
  const repeaters = group.filter(({ news }) => news?.status?.sighting.retained).map(({ unit }) => unit);
  const storedTexts = await statusTextsOf(reader, repeaters);
  return group.map((intake) => withoutErased(intake, covers, storedTexts.get(intake.unit)));
}
