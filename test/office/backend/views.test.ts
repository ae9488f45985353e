import { expect, test } from 'vitest';
import { Views } from '../../../office/backend/views.ts';
import { MONDAY_TO_FRIDAY } from '../../../office/backend/working-time.ts';
import { withDatabase } from '../../../office/database/database.ts';
import { testBackend } from '../../support/backend.ts';
import { connectUnit } from '../../support/scripted-unit.ts';
import { status, TEN } from '../../support/unit-messages.ts';

test("a unit's silence is not held against it while the backend cannot store what it hears", async () => {
  const backend = await testBackend();
  await (await connectUnit(backend.brokerUrl)).send('status', status());
  await backend.shows('units/van-07', { state: 'measuring' });
  const twoDaysLater = (cannotStore: boolean) =>
    withDatabase(backend.db, 'read', (database) =>
      new Views(
        database,
        () => TEN + 48 * 3_600_000,
        'Europe/Paris',
        () => cannotStore,
        MONDAY_TO_FRIDAY,
      ).units(),
    );
  expect(await twoDaysLater(false)).toMatchObject([{ attention: 'act' }]);
  expect(await twoDaysLater(true)).toMatchObject([{ state: 'unknown', attention: 'watch' }]);
});
