import { isDeepStrictEqual } from 'node:util';
import type { CellReport } from './cells.ts';
import type { CellCommand, Dialect } from './dialect.ts';
import type { Session } from './session.ts';

export interface Reading extends CellReport {
  /** Whether neighbours could be read too. */
  readonly scope: 'neighbours' | 'serving';
}

interface Answer {
  readonly command: CellCommand;
  readonly lines: readonly string[];
}

// Checking a read, repeating it and preparing the next call take about this many times as long as the read did.
const READS_TO_SPARE = 5;

/** Leaves out those that are refused. A lost reply is not asked for again: the level is worth less than the next call. */
async function askEach(session: Session, commands: readonly CellCommand[]): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const command of commands) {
    const reply = await session.tryAsk(command);
    if (reply && (reply.ok || reply.lines.length > 0)) answers.push({ command, lines: reply.lines });
  }
  return answers;
}

const listsNeighbours = ({ command }: Answer, { serving }: CellReport): boolean =>
  serving !== null && (command.neighbours?.includes(serving.rat) ?? false);

function readingOf(dialect: Dialect, answers: readonly Answer[]): Reading {
  const report = dialect.parseCells(answers.flatMap(({ lines }) => lines));
  // Until they are idle again, most modems list no neighbour, whatever they hear.
  const isWithheld = report.radio === 'dedicated' && report.neighbours.length === 0;
  const hasNeighbours = !isWithheld && answers.some((answer) => listsNeighbours(answer, report));
  return { ...report, scope: hasNeighbours ? 'neighbours' : 'serving' };
}

/**
 * Asks a family's questions about cells. The modem may measure again, or change cell, between two replies, and its old
 * serving cell beside the new one's neighbours could hide the strongest. So the first question is repeated, and all are if
 * its answer has changed, unless that would delay the call that is due at `nextDialMs`.
 */
export async function readCells(session: Session, dialect: Dialect, nextDialMs: number): Promise<Reading> {
  const askedMs = session.clock.monotonicMs();
  const answers = await askEach(session, dialect.cellCommands);
  const nowMs = session.clock.monotonicMs();
  const reading = readingOf(dialect, answers);
  const [first] = answers;
  const isInTwoReplies = first && reading.scope === 'neighbours' && !listsNeighbours(first, reading);
  if (!isInTwoReplies || nowMs + READS_TO_SPARE * (nowMs - askedMs) > nextDialMs) return reading;

  const again = await askEach(session, [first.command]);
  const hasChanged =
    again.length > 0 && !isDeepStrictEqual(readingOf(dialect, again).serving, readingOf(dialect, [first]).serving);
  return hasChanged ? readingOf(dialect, await askEach(session, dialect.cellCommands)) : reading;
}
