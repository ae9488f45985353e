import type { ErrorView } from '../api.ts';
import { language, say } from './language.ts';
import { errorText } from './words/faults.ts';

const TOKEN_KEY = 'cantonnier-token';
const DEADLINE_MS = 15_000;

export class TokenNeeded extends Error {}

export function keepToken(token: string): void {
  localStorage.setItem(TOKEN_KEY, token);
}

export function hasToken(): boolean {
  return localStorage.getItem(TOKEN_KEY) !== null;
}

export function forgetToken(): void {
  localStorage.removeItem(TOKEN_KEY);
}

/** The path is relative, so that the page also works under a proxy's prefix. */
export async function request(path: string, posted?: object, deadlineMs = DEADLINE_MS): Promise<Response> {
  const token = localStorage.getItem(TOKEN_KEY);
  const response = await fetch(`api/v1/${path}`, {
    ...(posted && { method: 'POST', body: JSON.stringify(posted) }),
    headers: { 'Content-Type': 'application/json', ...(token !== null && { Authorization: `Bearer ${token}` }) },
    signal: AbortSignal.timeout(deadlineMs),
  }).catch(() => {
    throw new Error(say('The backend does not answer.', 'Le serveur ne répond pas.'));
  });
  if (response.ok) return response;
  // A proxy in front of the backend answers in its own way.
  const body = (await response.json().catch(() => null)) as ErrorView | { code?: undefined } | null;
  const { status } = response;
  const text = body?.code
    ? errorText(language(), body)
    : say(`The backend answers with HTTP ${status}.`, `Le serveur répond par l’erreur HTTP ${status}.`);
  throw new (status === 401 ? TokenNeeded : Error)(text);
}

export async function api<Body>(path: string, posted?: object): Promise<Body> {
  return (await (await request(path, posted)).json()) as Body;
}

export const unitPath = (unit: string): string => `units/${encodeURIComponent(unit)}`;
