import { expect, it, onTestFinished } from 'vitest';
import { askAgent, connectToAgent, serveSocket } from '../../../agent/control/socket.ts';
import { scratch } from '../../support/process.ts';

// JSON leaves U+2028 and U+2029 as they are, and a regular expression may take them for the end of a line.
it.each(['\u2028.', '\u2029!'])('an export is whole although a record holds %j', async (text) => {
  const dataDir = scratch();
  const lines = [{ seq: 1, name: `pause${text}` }, { seq: 2 }].map((record) => `${JSON.stringify(record)}\n`);
  const close = await serveSocket(dataDir, async function* () {
    yield* lines;
    return 'the closing note';
  });
  onTestFinished(() => void close());

  let exported = '';
  const note = await askAgent((await connectToAgent(dataDir))!, 'export', (whole) => void (exported += whole));
  expect([exported, note]).toEqual([lines.join(''), 'the closing note']);
});
