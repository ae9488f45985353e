import { askAgent } from '../../agent/control/socket.ts';
import type { Memory } from '../../agent/memory.ts';
import { exportLines, lossNote } from '../../agent/store/export.ts';
import { withSnapshot } from '../../agent/store/snapshot.ts';
import type { Store } from '../../agent/store/store.ts';
import { isSelected, timeMsIn, type Selection } from '../../agent/protocol/selection.ts';
import { InputError } from '../../config/input-error.ts';
import { readSelection, selectionText, type SelectionFlags } from '../commands/selection.ts';
import { print, warn } from '../output.ts';
import { readLocation, runningAgent } from '../../agent/config.ts';

type Write = (lines: string) => Promise<void>;

async function exportStopped(store: Store, id: string, write: Write): Promise<string> {
  for await (const text of exportLines(store, id)) await write(text);
  const open = Object.keys(((await store.document('intents')) as Memory['intents'] | null) ?? {}).length;
  if (open > 0) warn(`${open} interrupted attempts will get their void records when the agent next starts.`);
  return lossNote(store.ledger);
}

/** A unit does not know when it wrote an event that has no time, so no selection leaves one out. */
function selectedLines(lines: string, selection: Selection, id: string): { text: string; dated: number } {
  const timed = lines.split(/(?<=\n)/).map((line) => ({ line, timeMs: timeMsIn(line) }));
  const kept = timed.filter(({ timeMs }) => timeMs === null || isSelected(selection, id, timeMs));
  return { text: kept.map(({ line }) => line).join(''), dated: kept.filter(({ timeMs }) => timeMs !== null).length };
}

export async function exportUnit(configPath: string, flags: SelectionFlags): Promise<void> {
  const selection = readSelection(flags);
  const { id, dataDir } = readLocation(configPath);
  if ((flags.unit ?? id) !== id) {
    throw new InputError(`--unit ${flags.unit ?? ''}: ${configPath} is ${id}'s, and holds no other unit's records.`);
  }
  let selected = 0;
  const write: Write = (lines) => {
    if (!selection) return print(lines);
    const { text, dated } = selectedLines(lines, selection, id);
    selected += dated;
    return print(text);
  };
  const agent = await runningAgent(dataDir);
  const note = agent
    ? await askAgent(agent, 'export', write)
    : await withSnapshot(
        dataDir,
        ({ message }) => warn(`${message}.`),
        (store) => exportStopped(store, id, write),
      );
  if (note === null)
    throw new InputError(`${dataDir}: there is no store here. Check data_dir, or run the agent first.`);
  if (note) warn(note);
  if (selection && selected === 0) warn(`there is no record ${selectionText(selection)}. Check the days.`);
}
