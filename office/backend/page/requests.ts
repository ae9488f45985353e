import { sentence } from './format.ts';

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
export async function request(path: string, posted?: object): Promise<Response> {
  const token = localStorage.getItem(TOKEN_KEY);
  const response = await fetch(`api/v1/${path}`, {
    ...(posted && { method: 'POST', body: JSON.stringify(posted) }),
    headers: { 'Content-Type': 'application/json', ...(token !== null && { Authorization: `Bearer ${token}` }) },
    signal: AbortSignal.timeout(DEADLINE_MS),
  }).catch(() => {
    throw new Error('The backend does not answer.');
  });
  if (response.ok) return response;
  const { error = `the backend answers with HTTP ${response.status}.` } = (await response.json().catch(() => ({}))) as {
    error?: string;
  };
  throw new (response.status === 401 ? TokenNeeded : Error)(sentence(error));
}

export async function api<Body>(path: string, posted?: object): Promise<Body> {
  return (await (await request(path, posted)).json()) as Body;
}

export const unitPath = (unit: string): string => `units/${encodeURIComponent(unit)}`;
