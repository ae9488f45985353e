import type { Status } from '../../../agent/messages/status.ts';
import { byId, h, render } from './dom.ts';
import { say } from './language.ts';

export interface FormOrder {
  readonly units: readonly string[] | 'all';
  readonly name: string;
  readonly args: Readonly<Record<string, unknown>>;
  readonly expiresInS?: number;
}

export interface FormTarget {
  readonly units: FormOrder['units'];
  readonly title: string;
  /** Of the one unit, to show what is in force. */
  readonly status: Status | null;
  readonly today: string;
}

/** A field that is left empty changes nothing. */
function argOf(field: HTMLInputElement | HTMLSelectElement): unknown {
  const text = field.value.trim();
  if (text === '') return undefined;
  if (field.name === 'windows')
    return text
      .split(/[,;]/)
      .map((window) => window.trim())
      .filter(Boolean);
  if (field.type === 'number') return Number(text);
  return 'boolean' in field.dataset ? text === 'true' : text;
}

/** The dialog that words a command. It stays open, with the reason, if the backend refuses it. */
export class CommandForm {
  readonly #dialog = byId('command-dialog', HTMLDialogElement);
  readonly #form = byId('command-form', HTMLFormElement);
  readonly #name = byId('command-name', HTMLSelectElement);
  readonly #error = byId('command-error', HTMLElement);
  #units: FormOrder['units'] = [];
  #isSending = false;

  constructor(private readonly send: (order: FormOrder) => Promise<void>) {
    this.#name.addEventListener('change', () => this.#showFields());
    this.#form.addEventListener('submit', (event) => {
      event.preventDefault();
      if (!this.#isSending) void this.#submit();
    });
  }

  open({ units, title, status, today }: FormTarget): void {
    this.#units = units;
    // The field named "reset" hides the form's own method.
    HTMLFormElement.prototype.reset.call(this.#form);
    byId('command-title', HTMLElement).textContent = title;
    byId('command-since', HTMLInputElement).value = today;
    const modems = status?.modems.map(({ operator }) => h('option', { value: operator }, operator));
    render(
      byId('command-operator', HTMLElement),
      h('option', { value: '' }, say('All modems', 'Tous les modems')),
      modems,
    );
    const settings = new Map(Object.entries(status?.settings ?? {}));
    for (const field of this.#form.querySelectorAll<HTMLInputElement>('[data-command=configure] input')) {
      field.placeholder = String(settings.get(field.name) ?? '').replaceAll(',', ', ');
    }
    this.#showFields();
    this.#dialog.showModal();
  }

  #showFields(): void {
    this.#error.textContent = '';
    for (const fields of this.#form.querySelectorAll('fieldset')) {
      fields.hidden = fields.disabled = fields.dataset.command !== this.#name.value;
    }
  }

  async #submit(): Promise<void> {
    const fields = this.#form.querySelectorAll<HTMLInputElement | HTMLSelectElement>('fieldset:enabled [name]');
    const args = Object.fromEntries([...fields].map((field) => [field.name, argOf(field)]));
    const expiresInS = Number(byId('command-expiry', HTMLSelectElement).value);
    this.#isSending = true;
    try {
      await this.send({ units: this.#units, name: this.#name.value, args, expiresInS });
      this.#dialog.close();
    } catch (error) {
      this.#error.textContent = (error as Error).message;
    } finally {
      this.#isSending = false;
    }
  }
}
