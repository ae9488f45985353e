import { askAgent } from '../../agent/control/socket.ts';
import type { Memory } from '../../agent/memory.ts';
import type { Ledger } from '../../agent/store/ledger.ts';
import { count } from '../../agent/messages/ranges.ts';
import { exportLines } from '../../agent/store/retention.ts';
import { withSnapshot } from '../../agent/store/snapshot.ts';
import type { Store } from '../../agent/store/store.ts';
import { InputError } from '../../config/input-error.ts';
import { print, warn } from '../output.ts';
import { readLocation, runningAgent } from '../../agent/config.ts';

/** What an export does not hold, if anything. */
export function lossNote({ lost, pruned }: Ledger): string {
  return [
    lost.length > 0 && `${count(lost)} records of this store are unreadable, and are not in the export.`,
    pruned.length > 0 && `${count(pruned)} older records were delivered and then pruned: look for them at the backend.`,
  ]
    .filter(Boolean)
    .join(' ');
}

async function exportStopped(store: Store, id: string): Promise<string> {
  for await (const text of exportLines(store, id)) await print(text);
  const open = Object.keys(((await store.document('intents')) as Memory['intents'] | null) ?? {}).length;
  if (open > 0) warn(`${open} interrupted attempts will get their void records when the agent next starts.`);
  return lossNote(store.ledger);
}

export async function exportUnit(configPath: string): Promise<void> {
  const { id, dataDir } = readLocation(configPath);
  const agent = await runningAgent(dataDir);
  const note = agent
    ? await askAgent(agent, 'export', print)
    : await withSnapshot(
        dataDir,
        ({ message }) => warn(`${message}.`),
        (store) => exportStopped(store, id),
      );
  if (note === null)
    throw new InputError(`${dataDir}: there is no store here. Check data_dir, or run the agent first.`);
  if (note) warn(note);
}
