// What a program costs, by GNU time.
import { spawnSync } from 'node:child_process';
import { median } from './harness.ts';

const DEADLINE_MS = 600_000;

export interface Cost {
  readonly seconds: number;
  readonly processorS: number;
  readonly peakMb: number;
}

/** The median of a few runs of a whole program. */
export function costOf(folder: string, command: readonly string[], runs = 3): Cost {
  const rounds = Array.from({ length: runs }, () => {
    const options = { cwd: folder, timeout: DEADLINE_MS, encoding: 'utf8' } as const;
    const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%e %U %S %M', ...command], options);
    if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
    return (stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
  });
  const [seconds = NaN, userS = NaN, systemS = NaN, peakKib = NaN] = [0, 1, 2, 3].map((column) =>
    median(rounds.map((round) => round[column] ?? NaN)),
  );
  return { seconds, processorS: userS + systemS, peakMb: peakKib * 0.001024 };
}

export const costText = ({ seconds, processorS, peakMb }: Cost): string =>
  `${seconds.toFixed(1)} s (${processorS.toFixed(1)} s of processor), ${peakMb.toFixed(0)} MB`;
