import type { UnitRecord } from '../../agent/protocol/record.ts';
import type { SurveyProgress } from '../../office/report/progress.ts';

/** Each canton's progress, from records that are all at hand. */
export const progressFrom = ({ departements }: SurveyProgress, records: readonly UnitRecord[]) =>
  departements.flatMap((departement) => {
    const standing = departement.newStanding();
    for (const record of records) standing.add(record);
    return standing.cantons();
  });
