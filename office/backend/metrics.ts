import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { UnitView } from './api.ts';
import type { Committed } from './ingest/commit.ts';
import type { Intake } from './ingest/intake.ts';

export interface Readings {
  readonly brokerUp: boolean;
  readonly databaseUp: boolean;
  readonly queued: number;
  readonly units: readonly UnitView[];
}

const ATTENTION_VALUE = { none: 0, watch: 1, act: 2 } as const;

/** The counters are this process's own. The units' gauges come from the database, so every backend gives the same. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #messages = this.#counter('messages_total', 'Messages taken from the broker', 'channel');
  readonly #records = this.#counter(
    'records_total',
    'Records taken in: stored, or duplicate of a stored one',
    'result',
  );
  readonly #setAside = this.#counter('set_aside_total', 'Items set aside', 'kind');
  readonly #commits = new Histogram({
    name: 'cantonnier_commit_seconds',
    help: 'Duration of a commit',
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.#registry],
  });

  constructor() {
    // A series that starts at its first event hides that event from rate().
    for (const result of ['stored', 'duplicate']) this.#records.inc({ result }, 0);
    for (const kind of ['payload', 'record', 'conflict', 'seal', 'key']) this.#setAside.inc({ kind }, 0);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  countCommit(group: readonly Intake[], { stored, duplicates, setAside }: Committed, durationMs: number): void {
    for (const { channel } of group) this.#messages.inc({ channel });
    for (const { kind } of setAside) this.#setAside.inc({ kind });
    this.#records.inc({ result: 'stored' }, stored);
    this.#records.inc({ result: 'duplicate' }, duplicates);
    this.#commits.observe(durationMs / 1000);
  }

  render({ brokerUp, databaseUp, queued, units }: Readings): Promise<string> {
    const scrape = new Registry();
    const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
      new Gauge({ name: `cantonnier_${name}`, help, labelNames, registers: [scrape] });
    const byUnit = (name: string, help: string, valueOf: (view: UnitView) => number | null): void => {
      const series = gauge(`unit_${name}`, help, 'unit');
      for (const view of units) {
        const value = valueOf(view);
        if (value !== null) series.set({ unit: view.unit }, value);
      }
    };
    const seconds = (time: string | null): number | null => (time === null ? null : Date.parse(time) / 1000);

    gauge('broker_up', '1 while subscribed to the broker').set(Number(brokerUp));
    gauge('database_up', '1 while the database answers and takes writes').set(Number(databaseUp));
    gauge('queued_messages', 'Messages that wait for a commit').set(queued);
    gauge('resident_memory_bytes', 'Memory of the backend').set(process.memoryUsage.rss());
    const states = gauge('units', 'Units in each state', 'state');
    for (const { state } of units) states.inc({ state });
    byUnit('attention', '0 for none, 1 to watch, 2 to act', ({ attention }) => ATTENTION_VALUE[attention]);
    byUnit('alarms', 'Alarms raised', ({ alarms }) => alarms.length);
    byUnit('backlog_records', 'Records not acknowledged, at its last status', ({ backlog }) => backlog);
    byUnit('last_contact_timestamp_seconds', 'When it was last heard', ({ lastContact }) => seconds(lastContact));
    byUnit('last_call_timestamp_seconds', 'When it last dialled', ({ lastCall }) => seconds(lastCall));
    return Registry.merge([this.#registry, scrape]).metrics();
  }

  #counter(name: string, help: string, label: string): Counter {
    return new Counter({ name: `cantonnier_${name}`, help, labelNames: [label], registers: [this.#registry] });
  }
}
