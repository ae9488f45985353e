import type { CommandView } from '../api.ts';
import type { FormOrder } from './command-form.ts';
import { byId } from './dom.ts';
import { plural, sentence } from './format.ts';
import { api } from './requests.ts';

const TOAST_MS = 8_000;
/** Room for the commands that others have sent since. */
const OTHERS_COMMANDS = 100;

/** The commands sent from this page whose end has not been told yet. */
const awaited = new Set<string>();
let toastTimer: number | undefined;

/** Shown for a while, and read out by a screen reader. */
export function announce(text: string): void {
  const toast = byId('toast', HTMLElement);
  // A modal dialog hides whatever is outside it.
  const host = document.querySelector('#detail-dialog[open]') ?? document.body;
  if (toast.parentElement !== host) host.append(toast);
  toast.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.textContent = ''), TOAST_MS);
}

export async function sendOrder(order: FormOrder): Promise<void> {
  const { commands } = await api<{ commands: CommandView[] }>('commands', order);
  for (const { id } of commands) awaited.add(id);
  const whom = order.units === 'all' ? plural(commands.length, 'unit') : order.units.join(', ');
  announce(`Sent to ${whom}: ${order.name}.`);
}

function outcomeText({ unit, name, state, reason, hasResult }: CommandView): string {
  if (state === 'failed') return `${unit}: ${name} failed. ${sentence(reason ?? '')}`;
  return `${unit}: ${name} done.${hasResult ? ' Its result is under Details.' : ''}`;
}

export async function announceOutcomes(): Promise<void> {
  if (awaited.size === 0) return;
  const { commands } = await api<{ commands: CommandView[] }>(`commands?limit=${2 * awaited.size + OTHERS_COMMANDS}`);
  const ended = commands.filter(
    ({ id, state }) => (state === 'failed' || state === 'successful') && awaited.delete(id),
  );
  const told = ended.find(({ state }) => state === 'failed') ?? ended[0];
  if (told) announce(outcomeText(told) + (ended.length > 1 ? ` ${plural(ended.length - 1, 'other')} ended too.` : ''));
}
