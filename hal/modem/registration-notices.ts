import { parseNotice, type Domain, type Registration } from './registration.ts';

const DOMAINS = ['+CREG', '+CEREG'] as const;
// A modem also gives notice of each change of cell, of which there are a few a minute.
const MOST_NOTICES = 64;

/** The latest notice of each domain. None where the modem has said nothing since it was last asked. */
export type Notices = Partial<Record<Domain, Registration>>;

/** What a modem has said unasked of its registrations, since each was last read (3GPP TS 27.007, 7.2). */
export class RegistrationNotices {
  private heard: { domain: Domain; registration: Registration; atMs: number }[] = [];

  hear(line: string, atMs: number): void {
    const domain = DOMAINS.find((prefix) => line.startsWith(`${prefix}:`));
    const registration = domain && parseNotice(line, domain);
    if (registration) this.heard = [...this.heard.slice(1 - MOST_NOTICES), { domain, registration, atMs }];
  }

  forget(domain: Domain): void {
    this.heard = this.heard.filter((notice) => notice.domain !== domain);
  }

  until(untilMs: number): Notices {
    const early = this.heard.filter(({ atMs }) => atMs <= untilMs);
    return Object.fromEntries(early.map(({ domain, registration }) => [domain, registration]));
  }
}
