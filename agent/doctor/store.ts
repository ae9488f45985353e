import { storeInRam } from '../health/installation.ts';
import type { Journal } from '../journal.ts';
import { storeBarrier, type Service } from '../service/service.ts';
import { backlogOf } from '../store/ledger.ts';
import type { Medium } from '../store/medium.ts';
import { isLow } from '../store/retention.ts';
import type { Store } from '../store/store.ts';
import type { Board } from '../../hal/board.ts';
import { messageOf } from '../../hal/errors.ts';
import { failure, ok, warning, type Finding, type Findings } from './finding.ts';

/** What the service's user could write but the service cannot, and what would not outlast a power-off. */
export function* checkStorePlace(dataDir: string, service: Service | null, board: Board): Generator<Finding> {
  const barrier = service && storeBarrier(service, dataDir);
  if (barrier) yield failure('store', barrier);
  if (board.isInRam?.(dataDir)) yield failure('store', storeInRam(dataDir));
}

export async function* checkStore(dataDir: string, medium: Medium, store: Store, journal: Journal): Findings {
  try {
    await journal.open();
    const { paused } = journal.memory;
    if (!(await journal.remember(() => ({ paused })))) throw new Error(journal.fault ?? '');
    const space = await medium.space();
    const text = `${dataDir} is writable; ${backlogOf(store.ledger)} records wait; ${Math.floor(space.freeBytes / 2 ** 20)} MB are free`;
    yield isLow(space) ? warning('store', `${text}. Free some space`) : ok('store', text);
    if (paused)
      yield warning('store', 'the unit was paused by a command, and will not measure until it is sent "resume"');
  } catch (error) {
    yield failure('store', `${messageOf(error).replace(/\.$/, '')}. Check data_dir, its rights and the card`);
  }
}
