import type { CommandView } from '../api.ts';
import type { FormOrder } from './command-form.ts';
import { byId } from './dom.ts';
import { plural } from './format.ts';
import { language, say } from './language.ts';
import { api } from './requests.ts';
import { commandName } from './words/names.ts';
import { failureText } from './words/faults.ts';
import { frenchCount } from './words/wording.ts';

const TOAST_MS = 8_000;
const READING_MS_A_LETTER = 80;
/** Room for the commands that others have sent since. */
const OTHERS_COMMANDS = 100;

/** The commands sent from this page whose end has not been told yet. */
const awaited = new Set<string>();
let toastTimer: number | undefined;

/** Shown for a while, and read out by a screen reader. */
export function announce(text: string, shownMs = Math.max(TOAST_MS, READING_MS_A_LETTER * text.length)): void {
  const toast = byId('toast', HTMLElement);
  // A modal dialog hides whatever is outside it.
  const host = document.querySelector('#detail-dialog[open]') ?? document.body;
  if (toast.parentElement !== host) host.append(toast);
  toast.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.textContent = ''), shownMs);
}

export const unitCount = (count: number): string => say(plural(count, 'unit'), frenchCount(count, 'dispositif(s)'));

export async function sendOrder(order: FormOrder): Promise<void> {
  const { commands } = await api<{ commands: CommandView[] }>('commands', order);
  for (const { id } of commands) awaited.add(id);
  const whom = order.units === 'all' ? unitCount(commands.length) : order.units.join(', ');
  announce(say(`Sent to ${whom}: ${order.name}.`, `Commande envoyée à ${whom} : ${commandName(order.name)}.`));
}

function outcomeText({ unit, name, state, reasonCode, hasResult }: CommandView): string {
  const inFrench = `${unit} : la commande « ${commandName(name)} »`;
  const why = reasonCode ? ` ${failureText(language(), reasonCode)}` : '';
  if (state === 'failed') return say(`${unit}: ${name} failed.`, `${inFrench} a échoué.`) + why;
  const where = hasResult ? say(' Its result is under Details.', ' Son résultat est dans Détails.') : '';
  return say(`${unit}: ${name} done.`, `${inFrench} est exécutée.`) + where;
}

export async function announceOutcomes(): Promise<void> {
  if (awaited.size === 0) return;
  const { commands } = await api<{ commands: CommandView[] }>(`commands?limit=${2 * awaited.size + OTHERS_COMMANDS}`);
  const ended = commands.filter(
    ({ id, state }) => (state === 'failed' || state === 'successful') && awaited.delete(id),
  );
  const told = ended.find(({ state }) => state === 'failed') ?? ended[0];
  const others = ended.length - 1;
  const more = say(` ${plural(others, 'other')} ended too.`, ` ${frenchCount(others, 'autre(s) terminée(s)')} aussi.`);
  if (told) announce(outcomeText(told) + (others > 0 ? more : ''));
}
