// Reads all the features of a query from a Web Feature Service 2.0, or fails: a part of them is never given for the whole.
import * as z from 'zod';
import { VERSION } from '../../config/package.ts';
import { realClock, sleep, type Clock } from '../../hal/clock.ts';
import { messageOf } from '../../hal/errors.ts';

/** The most that IGN puts in one reply. */
const PAGE_SIZE = 5000;
/** IGN allows an address 30 requests a second, and a whole office may share the address. */
const LEAST_GAP_MS = 100;
/** One before each further try of a request. */
const RETRY_WAITS_S = [1, 2, 5, 15, 30];
/** IGN shuts an address out for this long once it has asked too often. */
const RATE_LIMIT_WAIT_S = 5;
const LONGEST_WAIT_S = 120;
const REPLY_DEADLINE_MS = 120_000;
const MAX_REPLY_BYTES = 200 * 2 ** 20;
const MAX_FEATURES = 500_000;
/** How often a query is read from its start, if its pages do not add up or it finds nothing. */
const READINGS = 3;

const featureSchema = z.object({
  properties: z.looseObject({ cleabs: z.string() }),
  geometry: z.unknown().default(null),
});
const pageSchema = z.object({
  features: z.array(featureSchema),
  // The standard allows "unknown".
  numberMatched: z.int().min(0).nullable().catch(null),
  crs: z.unknown().optional(),
});
type Page = z.infer<typeof pageSchema>;
export type Collection = Pick<Page, 'features' | 'crs'>;

export interface Query {
  /** For messages, as in "the roads of canton 4807". */
  readonly what: string;
  readonly layer: string;
  /** In CQL. */
  readonly filter?: string;
  /** All of them by default, the geometry among them. */
  readonly fields?: readonly string[];
}

export interface WfsOptions {
  readonly url: URL;
  readonly log: (line: string) => void;
  readonly clock?: Clock | undefined;
  readonly deadlineMs?: number;
}

/** A fault that asking again would not cure. */
class Refusal extends Error {}

class Busy extends Error {
  constructor(
    message: string,
    readonly waitS: number,
  ) {
    super(message);
  }
}

async function bodyOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) throw new Refusal(`a reply is over ${MAX_REPLY_BYTES / 2 ** 20} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** The service words its errors in XML whatever was asked for, and may send one with status 200. */
function complaintIn(body: string): string {
  const text = /<(?:\w+:)?ExceptionText>([^<]*)/.exec(body)?.[1];
  return text
    ? ` (${text
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .trim()
        .slice(0, 200)})`
    : '';
}

async function pageOf(response: Response): Promise<Page> {
  const { status, headers } = response;
  const body = await bodyOf(response);
  const answer = `it answered ${status}${complaintIn(body)}`;
  const askedS = Number(headers.get('retry-after')) || 0;
  if (status === 429) throw new Busy('it asks for fewer requests', askedS || RATE_LIMIT_WAIT_S);
  if (status >= 500 || status === 408) throw new Busy(answer, askedS);
  if (!response.ok) throw new Refusal(answer);
  try {
    return pageSchema.parse(JSON.parse(body));
  } catch {
    throw new Error(`its reply is cut short, or is no list of features${complaintIn(body)}`);
  }
}

function causeOf(error: unknown): string {
  if (error instanceof Error && error.name === 'TimeoutError') return 'it took too long to answer';
  // All that fetch itself says is "fetch failed".
  const { cause } = error as { cause?: NodeJS.ErrnoException };
  return cause ? `the connection failed (${cause.code ?? cause.message})` : messageOf(error);
}

export class Wfs {
  private readonly clock: Clock;
  private lastAskedMs = -Infinity;

  constructor(private readonly options: WfsOptions) {
    this.clock = options.clock ?? realClock;
  }

  /** Every query here is expected to find something, so an empty answer is believed only if it is repeated. */
  async features(query: Query): Promise<Collection> {
    for (let reading = 1; ; reading++) {
      const read = await this.readOnce(query);
      if (read && (read.features.length > 0 || reading === READINGS)) return read;
      const cause = read ? 'it found nothing' : 'its pages repeat or miss some features';
      if (reading === READINGS) throw this.fault(query, cause);
      await this.waitToRetry(query, cause, reading);
    }
  }

  fault({ what }: Query, cause: string): Error {
    return new Error(
      `${this.options.url.href}: cannot get ${what}: ${cause}. Nothing was written. ` +
        "Try again later, or give IGN's downloads with --admin and --roads.",
    );
  }

  /** Null if the pages do not add up, as when the data change between two of them. */
  private async readOnce(query: Query): Promise<Collection | null> {
    const features = new Map<string, Page['features'][number]>();
    const first = await this.page(query, 0);
    const total = first.numberMatched;
    for (let page = first; page.features.length > 0;) {
      const expected = features.size + page.features.length;
      for (const feature of page.features) features.set(feature.properties.cleabs, feature);
      if (features.size !== expected || page.numberMatched !== total) return null;
      if ((total ?? features.size) > MAX_FEATURES) throw this.fault(query, `it finds over ${MAX_FEATURES} features`);
      const isDone = total !== null && features.size >= total;
      if (page !== first || !isDone)
        this.options.log(`Got ${features.size} of ${total ?? 'an unknown number'}: ${query.what}.`);
      if (isDone) break;
      // A page may be shorter than was asked for, and still not be the last.
      page = await this.page(query, features.size);
    }
    return features.size === (total ?? features.size) ? { features: [...features.values()], crs: first.crs } : null;
  }

  private async page(query: Query, start: number): Promise<Page> {
    for (let tries = 1; ; tries++) {
      try {
        const page = await this.ask(query, start);
        if (page.features.length > 0 || (page.numberMatched ?? 0) <= start) return page;
        throw new Error(`it sent no feature after ${start} of ${String(page.numberMatched)}`);
      } catch (error) {
        const plannedS = RETRY_WAITS_S[tries - 1];
        if (error instanceof Refusal) throw this.fault(query, error.message);
        if (plannedS === undefined) throw this.fault(query, `after ${tries} tries, ${causeOf(error)}`);
        const askedS = error instanceof Busy ? error.waitS : 0;
        if (askedS > LONGEST_WAIT_S) throw this.fault(query, `it asks to be left alone for ${askedS} s`);
        await this.waitToRetry(query, causeOf(error), Math.max(plannedS, askedS));
      }
    }
  }

  private async waitToRetry({ what }: Query, cause: string, waitS: number): Promise<void> {
    this.options.log(`Asking again in ${waitS} s for ${what}: ${cause}.`);
    await sleep(this.clock, 1000 * waitS);
  }

  private async ask({ layer, filter, fields }: Query, start: number): Promise<Page> {
    const url = new URL(this.options.url);
    const parameters = {
      SERVICE: 'WFS',
      VERSION: '2.0.0',
      REQUEST: 'GetFeature',
      OUTPUTFORMAT: 'application/json',
      TYPENAMES: layer,
      CQL_FILTER: filter,
      PROPERTYNAME: fields && ['cleabs', ...fields].join(),
      // Without an order, the pages may repeat or miss a feature. `cleabs` is IGN's key in every layer.
      SORTBY: 'cleabs',
      COUNT: String(PAGE_SIZE),
      STARTINDEX: String(start),
    };
    for (const [name, value] of Object.entries(parameters)) if (value) url.searchParams.set(name, value);
    await sleep(this.clock, Math.max(0, this.lastAskedMs + LEAST_GAP_MS - this.clock.monotonicMs()));
    this.lastAskedMs = this.clock.monotonicMs();
    const signal = AbortSignal.timeout(this.options.deadlineMs ?? REPLY_DEADLINE_MS);
    return pageOf(await fetch(url, { signal, headers: { 'user-agent': `cantonnier/${VERSION}` } }));
  }
}
