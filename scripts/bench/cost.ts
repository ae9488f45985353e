// What a program costs, by GNU time.
import { spawnSync } from 'node:child_process';
import { median } from './harness.ts';

const DEADLINE_MS = 600_000;

export interface Cost {
  readonly seconds: number;
  readonly processorS: number;
  readonly peakMb: number;
}

function costOfOneRun(folder: string, command: readonly string[]): Cost {
  const options = { cwd: folder, timeout: DEADLINE_MS, encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
  const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%e %U %S %M', ...command], options);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
  const figures = (stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
  const [seconds = NaN, userS = NaN, systemS = NaN, peakKib = NaN] = figures;
  return { seconds, processorS: userS + systemS, peakMb: peakKib * 0.001024 };
}

export function medianCost(costs: readonly Cost[]): Cost {
  const of = (measure: keyof Cost): number => median(costs.map((cost) => cost[measure]));
  return { seconds: of('seconds'), processorS: of('processorS'), peakMb: of('peakMb') };
}

/** The median of a few runs of a whole program. */
export function costOf(folder: string, command: readonly string[], runs = 3): Cost {
  return medianCost(Array.from({ length: runs }, () => costOfOneRun(folder, command)));
}

export const costText = ({ seconds, processorS, peakMb }: Cost): string =>
  `${seconds.toFixed(1)} s (${processorS.toFixed(1)} s of processor), ${peakMb.toFixed(0)} MB`;
