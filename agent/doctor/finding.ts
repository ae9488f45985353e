export interface Finding {
  readonly verdict: 'ok' | 'warn' | 'FAIL';
  readonly subject: string;
  /** What was seen, and for a fault its remedy. */
  readonly text: string;
}

export type Findings = AsyncGenerator<Finding, void, void>;

const finding =
  (verdict: Finding['verdict']) =>
  (subject: string, text: string): Finding => ({ verdict, subject, text });

export const ok = finding('ok');
export const warning = finding('warn');
export const failure = finding('FAIL');
