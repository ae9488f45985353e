import { createHash } from 'node:crypto';
import { InputError } from '../../../config/input-error.ts';
import { realClock, withDeadline } from '../../../hal/clock.ts';
import { isLoopback } from '../address.ts';
import type { Message } from './message.ts';

export interface Receiver {
  /** For the log and the page. A webhook's path is its secret, so this has only the host, and a number if need be. */
  readonly name: string;
  /** The same on every backend that has this receiver, and after a change of its password. */
  readonly key: string;
  /** Rejects unless the message was taken. Gives the addresses that a mail server refused while it took the others. */
  send(message: Message): Promise<string[]>;
}

const ANSWER_MS = 15_000;
/** For all the steps of a mail together. */
export const SENDING_MS = 45_000;
const SUBMISSION_PORT = 587;
const SMTPS_PORT = 465;
const MAIL_ADDRESS = /^[^\s@<>,;"]+@[^\s@<>,;"]+$/;
const MAIL_FORM = 'smtp://USER@HOST:587?from=ADDRESS&to=ADDRESS,ADDRESS';

function decoded(name: string, text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError(`--notify ${name}: a "%" in it begins no escape. Write that sign as %25.`);
  }
}

/**
 * Some of the text comes from the units. Chat services read <…> and […](…) as a link or a mention, @name as a call, and
 * a bare URL or domain as a link. A space of no width breaks the last three.
 */
const inert = (text: string): string =>
  text
    .replaceAll('<', '‹')
    .replaceAll('>', '›')
    .replaceAll('[', '［')
    .replaceAll(']', '］')
    .replace(/@|:(?=\/\/)|\.(?=\p{L})/gu, '$&\u200b');

function webhook(url: URL, name: string): Receiver['send'] {
  const login = url.username && Buffer.from(decoded(name, `${url.username}:${url.password}`)).toString('base64');
  const target = url.origin + url.pathname + url.search;
  return async (message) => {
    const response = await fetch(target, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', ...(login && { Authorization: `Basic ${login}` }) },
      body: JSON.stringify({ ...message, text: inert(message.text) }),
      // Following one would drop the body, and look like a success.
      redirect: 'manual',
      signal: AbortSignal.timeout(ANSWER_MS),
    }).catch((error: unknown) => {
      const { cause, message: words } = error as Error & { cause?: NodeJS.ErrnoException };
      throw new Error(cause?.code ?? cause?.message ?? words);
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return [];
  };
}

function mailAddresses(url: URL, name: string): { from: string; to: string[] } {
  // Not `searchParams`, which would turn the + of an address into a space.
  const pairs = url.search
    .slice(1)
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split('='));
  const valuesOf = (wanted: string): string[] =>
    pairs.flatMap(([key, value = '']) =>
      key === wanted
        ? decoded(name, value)
            .split(/[,;]/)
            .map((text) => text.trim())
        : [],
    );
  const refusal = (cause: string): InputError =>
    new InputError(`--notify ${name}: ${cause}. Write it as ${MAIL_FORM}, in quotes.`);
  if (pairs.some(([key]) => key !== 'from' && key !== 'to')) throw refusal('it takes only "from" and "to"');
  const to = valuesOf('to');
  const [from = to[0]] = valuesOf('from');
  if (from === undefined || to.length === 0) throw refusal('it names nobody to write to');
  const wrong = [from, ...to].find((address) => !MAIL_ADDRESS.test(address));
  if (wrong !== undefined) throw refusal(`"${wrong}" is no mail address`);
  return { from, to };
}

function mail(url: URL, name: string, password: string | undefined): Receiver['send'] {
  const { from, to } = mailAddresses(url, name);
  const [user, pass] = [decoded(name, url.username), url.password ? decoded(name, url.password) : password];
  if (user !== '' && pass === undefined)
    throw new InputError(`--notify ${name}: its user has no password. Give it in CANTONNIER_SMTP_PASSWORD.`);
  const secure = url.protocol === 'smtps:';
  const isLocal = isLoopback(url.hostname);
  const options = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? SMTPS_PORT : SUBMISSION_PORT),
    secure,
    // A local relay has no certificate for its loopback name. Anywhere else, a password never goes in clear.
    ignoreTLS: isLocal,
    requireTLS: !isLocal && user !== '',
    auth: user === '' ? undefined : { user, pass },
    dnsTimeout: ANSWER_MS,
    connectionTimeout: ANSWER_MS,
    greetingTimeout: ANSWER_MS,
    socketTimeout: ANSWER_MS,
  };
  return async ({ id, time, subject, text }) => {
    const { createTransport } = await import('nodemailer');
    const sending = createTransport(options).sendMail({
      from: { name: 'cantonnier', address: from },
      to,
      subject: `[cantonnier] ${subject}`,
      text,
      date: new Date(time),
      messageId: `<${id}@${from.slice(from.indexOf('@') + 1)}>`,
      // RFC 3834: no out-of-office reply is wanted.
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    const { rejected } = await withDeadline(realClock, SENDING_MS, 'the mail server', sending);
    return rejected;
  };
}

function readReceiver(text: string, position: number, smtpPassword: string | undefined): Receiver {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url?.hostname || !/^(http|smtp)s?:$/.test(url.protocol)) {
    // It is not quoted, since there is no telling where its secret is.
    throw new InputError(`--notify: receiver ${position} is no URL. Write it as https://HOST/PATH or as ${MAIL_FORM}.`);
  }
  if (/[,;\s](http|smtp)s?:\/\//i.test(text))
    throw new InputError(`--notify: receiver ${position} is several URLs. Give each its own --notify.`);
  const name = `${url.protocol}//${url.host}`;
  return {
    name,
    key: createHash('sha256')
      .update(name + url.pathname + url.search)
      .digest('hex'),
    send: url.protocol.startsWith('http') ? webhook(url, name) : mail(url, name, smtpPassword),
  };
}

/** One that is given twice counts once. Those that share a host are named with their place in the list. */
export function readReceivers(urls: readonly string[], smtpPassword?: string): Receiver[] {
  const receivers = urls.map((text, at) => readReceiver(text, at + 1, smtpPassword));
  return receivers.flatMap((receiver, at) => {
    const { key, name } = receiver;
    if (receivers.findIndex((other) => other.key === key) < at) return [];
    const sharesHost = receivers.some((other) => other.name === name && other.key !== key);
    return sharesHost ? { ...receiver, name: `${name} #${at + 1}` } : receiver;
  });
}
