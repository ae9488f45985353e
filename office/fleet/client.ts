import { InputError } from '../../config/input-error.ts';
import { withoutSecrets } from '../../config/secrets.ts';
import { readSecret } from '../backend/secret.ts';
import { printable } from './table.ts';

export interface ClientFlags {
  readonly backend: string;
  readonly tokenFile?: string;
}

const DEADLINE_MS = 30_000;

function baseUrl(text: string): URL {
  const full = /^[a-z][\w+.-]*:\/\//i.test(text) ? text : `http://${text}`;
  const url = URL.canParse(full) ? new URL(full.replace(/\/?$/, '/')) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username !== '') {
    throw new InputError(
      `--backend ${withoutSecrets(text)}: give the fleet page's address, such as http://127.0.0.1:8178.`,
    );
  }
  return url;
}

/** The backend's JSON API. */
export class BackendClient {
  readonly #base: URL;
  readonly #token: string | undefined;

  constructor({ backend, tokenFile }: ClientFlags) {
    this.#base = baseUrl(backend);
    this.#token = readSecret(tokenFile, 'CANTONNIER_TOKEN');
    if (/[^!-~]/.test(this.#token ?? '')) throw new InputError('the token has a space or an accent. Copy it again.');
  }

  async json<Body>(path: string, posted?: object): Promise<Body> {
    const response = await this.#request(path, posted);
    return response.json().catch(() => {
      throw this.#notABackend(response);
    }) as Promise<Body>;
  }

  async bytes(path: string): Promise<Uint8Array> {
    return new Uint8Array(await (await this.#request(path)).arrayBuffer());
  }

  async #request(path: string, posted?: object): Promise<Response> {
    const response = await fetch(new URL(`api/v1/${path}`, this.#base), {
      ...(posted && { method: 'POST', body: JSON.stringify(posted) }),
      headers: { 'Content-Type': 'application/json', ...(this.#token && { Authorization: `Bearer ${this.#token}` }) },
      // Following one would turn a command into a listing.
      redirect: 'manual',
      signal: AbortSignal.timeout(DEADLINE_MS),
    }).catch((error: unknown) => {
      const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
      throw new Error(
        `no backend answers at ${this.#base.href} (${cause?.code ?? cause?.message ?? message}). ` +
          'Start "cantonnier backend", or give its address with --backend.',
      );
    });
    if (response.ok) return response;
    const body = (await response.json().catch(() => null)) as { error?: unknown } | null;
    if (typeof body?.error !== 'string') throw this.#notABackend(response);
    const remedy = response.status === 401 ? ' Give it in CANTONNIER_TOKEN or with --token-file.' : '';
    throw new (response.status < 500 ? InputError : Error)(printable(body.error) + remedy);
  }

  #notABackend({ status }: Response): Error {
    return new Error(
      `${this.#base.href} answers (HTTP ${status}), but not as a cantonnier backend does. Check --backend.`,
    );
  }
}
