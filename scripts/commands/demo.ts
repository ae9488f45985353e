import type { Command } from 'commander';
import { InputError } from '../../config/input-error.ts';
import { DEFAULT_LISTEN } from '../../config/backend-defaults.ts';
import { parseSeed } from './flags.ts';

interface DemoFlags {
  readonly out: string;
  readonly seed: number;
  readonly serve?: boolean;
  readonly listen: string;
}

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .summary('survey a made-up canton with a simulated radio')
    .description(
      "Plans a made-up canton's route, drives the real agent, store, broker and backend along it on a virtual clock, and writes its " +
        'report. The radio, the modem and the GPS are simulated.',
    )
    .option('--out <folder>', "where to write; an earlier demo's files there are replaced", 'demo-output')
    .option('--seed <number>', 'picks the canton and its network', parseSeed, 1)
    .option('--serve', 'show the fleet page with three vans on the road instead, until Ctrl-C')
    .option('--listen <host:port>', 'where --serve shows the page', DEFAULT_LISTEN)
    .addHelpText('after', '\nExamples:\n  cantonnier demo --seed 7 --out canton-7\n  cantonnier demo --serve')
    .action(async ({ out, seed, serve, listen }: DemoFlags, command: Command) => {
      const unused = serve ? 'out' : 'listen';
      if (command.getOptionValueSource(unused) === 'cli') {
        throw new InputError(`--${unused} has no use ${serve ? 'with' : 'without'} --serve. Leave it out.`);
      }
      if (serve) await (await import('../demo/fleet.ts')).serveFleet(seed, listen);
      else await (await import('../demo/survey.ts')).surveyDemo(seed, out);
    });
}
