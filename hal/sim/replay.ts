import type { Clock } from '../clock.ts';
import type { OpenLink } from '../link.ts';

interface Exchange {
  readonly command: string;
  readonly replies: { readonly afterMs: number; readonly line: string }[];
}

function parseTrace(trace: string): Exchange[] {
  const exchanges: Exchange[] = [];
  let sentMs = 0;
  for (const [, seconds, direction, line = ''] of trace.matchAll(/^(\d+\.\d+) ([<>]) ?(.*?)\r?$/gm)) {
    const atMs = Number(seconds) * 1000;
    if (direction === '<') exchanges.at(-1)?.replies.push({ afterMs: atMs - sentMs, line });
    else exchanges.push({ command: line, replies: [] });
    if (direction === '>') sentMs = atMs;
  }
  return exchanges;
}

// The trace hides PINs and numbers, so those are not compared.
const shape = (command: string): string => /^(ATD|AT\+CPIN=)/.exec(command)?.[1] ?? command;

/**
 * Plays a saved trace back as a modem. Each command gets the lines that followed its next occurrence in the trace, at
 * their recorded delays. One that the trace does not hold any more gets ERROR.
 */
export function replayedModem(clock: Clock, trace: string): OpenLink {
  const exchanges = parseTrace(trace);
  return (listener) =>
    Promise.resolve({
      write(text, written) {
        written?.();
        const at = exchanges.findIndex(({ command }) => shape(command) === shape(text.trim()));
        const [exchange] = at < 0 ? [] : exchanges.splice(at, 1);
        for (const { afterMs, line } of exchange?.replies ?? [{ afterMs: 0, line: 'ERROR' }]) {
          clock.after(afterMs, () => listener.data(Buffer.from(`\r\n${line}\r\n`, 'latin1')));
        }
      },
      close: () => Promise.resolve(),
    });
}
