// A link cannot carry the token, so each file is fetched, then handed to the browser.
import { h } from './dom.ts';
import { say } from './language.ts';
import { announce } from './outcomes.ts';
import { request } from './requests.ts';

/** The backend gives each of the four that may be waiting five minutes. */
const MAKING_DEADLINE_MS = 20 * 60_000;

async function saveResponse(response: Response): Promise<void> {
  const name = /filename="(.+)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? '';
  const href = URL.createObjectURL(await response.blob());
  h('a', { href, download: decodeURIComponent(name) }).click();
  URL.revokeObjectURL(href);
}

export async function saveSetAside(id: string): Promise<void> {
  await saveResponse(await request(`set-aside/${id}`));
}

const beingMade = (code: string): string =>
  say(
    `The files of canton ${code} are being made. That can take a minute…`,
    `Préparation des fichiers du canton ${code}. Cela peut prendre une minute…`,
  );

/** `subject` is a canton's code, a space and an operator. */
async function make(subject: string, file: string): Promise<Response> {
  const [, code = '', operator = ''] = /^(\S+) (.*)$/s.exec(subject) ?? [];
  announce(beingMade(code), MAKING_DEADLINE_MS);
  const path = `cantons/${code}/${file}?operator=${encodeURIComponent(operator)}`;
  const response = await request(path, undefined, MAKING_DEADLINE_MS);
  announce('');
  return response;
}

export async function saveCantonFile(subject: string, file: 'report.zip' | 'plan.zip'): Promise<void> {
  await saveResponse(await make(subject, file));
}

export async function openReport(subject: string): Promise<void> {
  // A browser opens a tab during the click only.
  const tab = window.open();
  tab?.document.body.append(beingMade(subject.split(' ')[0] ?? ''));
  try {
    // It is never revoked, so that the tab can be reloaded and saved.
    const href = URL.createObjectURL(await (await make(subject, 'report.html')).blob());
    if (tab) tab.location.replace(href);
    else location.assign(href);
  } catch (error) {
    tab?.close();
    throw error;
  }
}
