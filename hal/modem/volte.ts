import type { Session } from './session.ts';

/** Each is null where the modem does not say. */
export interface Volte {
  readonly enabled: boolean | null;
  /** With the operator's IMS, which carries the calls. */
  readonly registered: boolean | null;
}

export interface VolteQuestion {
  readonly command: string;
  /** Pure. Takes the reply's line. */
  parse(line: string): Partial<Volte>;
  /** What to send to switch VoLTE on, for a person to try. */
  readonly switchOn?: string;
}

const flag = (line: string, pattern: RegExp, yes: string): boolean | null => {
  const value = pattern.exec(line)?.[1];
  return value === undefined ? null : value === yes;
};

/** For a reply that says only whether it is switched on. */
export function switchedOn(pattern: RegExp, on: string): VolteQuestion['parse'] {
  return (line) => ({ enabled: flag(line, pattern, on) });
}

const STANDARD_QUESTION: VolteQuestion = {
  command: 'AT+CIREG?',
  parse: (line) => ({ registered: flag(line, /^\+CIREG: ?\d, ?(\d)/, '1') }),
};

export async function readVolte(session: Session, own: VolteQuestion | undefined): Promise<Volte> {
  let enabled: boolean | null = null;
  for (const question of own ? [own, STANDARD_QUESTION] : [STANDARD_QUESTION]) {
    const said = question.parse((await session.ask(question.command)).lines.at(-1) ?? '');
    enabled ??= said.enabled ?? null;
    const registered = said.registered ?? (enabled === false ? false : null);
    if (registered !== null) return { enabled: registered || enabled, registered };
  }
  return { enabled, registered: null };
}
